"""First plans for instances with any rule: an order and batches, which the builder places."""

import numpy as np

from drfjssp_pymoo.kernels.builder import NONE, Builder, BuilderTables
from drfjssp_pymoo.kernels.tables import Floats, Ints

_MAX_BATCH_WAIT = 8  # how long a randomised plan waits to fill a batch, in multiples of the saving


def build_by_dispatching(
    tables: BuilderTables, builder: Builder, noise: float, random: np.random.Generator
) -> None:
    """Whatever could start first goes first, then the shortest, each where it ends first.

    Operations share a batch if waiting for each other costs less than the batch saves. `noise`
    blurs starts by up to that share of a duration, and lets batches wait longer.
    """
    shortest, starts = tables.types["shortest"], tables.earliest_starts
    blurred = starts + (noise * random.random(len(starts)) * (shortest + 1)).astype(np.int64)
    is_free = tables.types["fixed"] == 0  # fixed runs go first, to claim their changeovers
    saving = shortest - tables.type_rules["extra_time"]
    batches = _batches_in_time(tables, starts, saving * (1 + _MAX_BATCH_WAIT * min(noise, 1)))
    tables.build_in_order(builder, np.lexsort((shortest, blurred, is_free)), batches)


def build_campaigns(
    tables: BuilderTables,
    builder: Builder,
    max_batch_wait: float,
    job_delays: Floats,
    with_job: float,
) -> None:
    """Jobs that are released within `max_batch_wait` ticks share all the runs that they can.

    Runs go in the order of their last members' releases, put off by their jobs' mean delay.
    `with_job` blends a run's own release, at 0, with that of its job's latest batch, at 1.
    """
    rules = tables.rules
    job_of, releases = rules.ops["job"], rules.ops["release"].clip(rules.now)
    batches = _batches_in_time(tables, releases, np.full(len(releases), max_batch_wait))
    of_run, of_job = np.zeros(len(releases)), np.zeros(len(job_delays))
    np.maximum.at(of_run, batches, releases)
    np.maximum.at(of_job, job_of, of_run[batches])
    own = (1 - with_job) * of_run[batches] + (with_job * of_job + job_delays)[job_of]
    turns = np.bincount(batches, own)[batches] / np.bincount(batches)[batches]
    order = np.lexsort((tables.earliest_starts - releases, turns, tables.types["fixed"] == 0))
    tables.build_in_order(builder, order, batches)


def _batches_in_time(tables: BuilderTables, times: Ints, max_waits: Floats) -> Ints:
    """Label each operation with its batch's first member, which waits at most its `max_waits`."""
    rules, batches = tables.type_rules, list(range(len(times)))
    keys, sizes = rules["batch_key"].tolist(), rules["max_batch"].tolist()
    own_times, earliest = times.tolist(), (times - max_waits).tolist()
    last_batch: dict[int, list[int]] = {}
    for op in (op for op in np.argsort(times, kind="stable").tolist() if keys[op] != NONE):
        members = last_batch.setdefault(keys[op], [])
        if members and (own_times[members[0]] < earliest[op] or len(members) >= sizes[op]):
            members.clear()
        members.append(op)
        batches[op] = members[0]
    return np.array(batches)
