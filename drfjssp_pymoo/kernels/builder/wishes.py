"""From placements to the builder's wishes and back, and first plans. This is plain Python."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np

from drfjssp_pymoo.kernels.builder.packing import n_attendants, pack_wide
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import ANY, Builder, WishRow, new_builder
from drfjssp_pymoo.kernels.tables import PLACED_ROW, Floats, Ints, Records, table
from drfjssp_pymoo.model.ticked import TickedInstance

_MOST_PATIENCE = 8  # in durations: how long a randomised first plan waits to fill a batch


class WideTables:
    """A wide instance's tables, and the conversions that need them.

    Its placements have two more fields than plain ones: `batch`, which the members of a batch
    share and is -1 otherwise, and `attendants`, a worker for each intervention that may be
    handed over and -1 otherwise.
    """

    def __init__(self, ticked: TickedInstance) -> None:
        self.shop, self.rules = pack_wide(ticked)
        counts = np.array([n_attendants(operation) for operation in ticked.operations])
        self.most_attendants = max(1, int(counts.max()))
        self.has_attendant = np.arange(self.most_attendants) < counts[:, None]
        more = [("batch", "i8"), ("attendants", "i8", (self.most_attendants,))]
        self.placed_row = np.dtype((np.record, [*PLACED_ROW.descr, *more]))
        op_types = self.rules.ops["op_type"]
        self._types, self._type_rules = self.shop.op_types[op_types], self.rules.op_types[op_types]

    def new_builder(self) -> Builder:
        return new_builder(self.shop, self.rules)

    def placements(self, runs: Records, attendants: Ints) -> Records:
        """Return the placements of a builder's `placed` and `attendants`."""
        placed, leader = np.zeros(len(runs), self.placed_row), runs["leader"]
        for field in ("machine", "worker", "start", "end"):
            placed[field] = runs[field]
        placed["duration"] = runs["duration"][leader]
        placed["batch"] = np.where(runs["n_members"][leader] > 1, leader, NONE)
        own = np.full(self.has_attendant.shape, NONE)
        own[self.has_attendant] = attendants
        own[:, 0] = runs["worker"]
        placed["attendants"] = np.where(self.has_attendant, own[leader], NONE)
        return placed

    def wish_for(self, builder: Builder, placed: Records, order: Ints | None = None) -> None:
        """Wish for these placements, to be booked in this order or by start."""
        order = np.lexsort((placed["end"], placed["start"])) if order is None else order
        wishes = self._blank_wishes(builder, order)
        for field in ("machine", "worker", "start", "end"):
            wishes[field] = placed[field]
        attendants = placed["attendants"][self.has_attendant]
        builder.wished_attendants[:] = np.where(attendants == NONE, ANY, attendants)
        self._link(wishes, np.where(placed["batch"] < 0, NONE, placed["batch"]))

    def wish_for_dispatch(
        self, builder: Builder, noise: float, random: np.random.Generator
    ) -> None:
        """Wish that whatever could start first goes first, then the shortest, where it ends first.

        Operations share a batch if waiting for each other costs less than the batch saves. `noise`
        blurs starts by up to that share of a duration, and raises the patience.
        """
        shortest, heads = self._types["shortest"], self.heads
        blurred = heads + (noise * random.random(len(heads)) * (shortest + 1)).astype(np.int64)
        is_free = self._types["fixed"] == 0  # fixed runs go first, to claim their changeovers
        wishes = self._blank_wishes(builder, np.lexsort((shortest, blurred, is_free)))
        patience = (shortest - self._type_rules["extra_time"]) * (
            1 + _MOST_PATIENCE * min(noise, 1)
        )
        self._link(wishes, self._batches_in_time(heads, patience))

    def wish_for_campaigns(
        self, builder: Builder, patience: float, job_delays: Floats, with_job: float
    ) -> None:
        """Wish that jobs released within `patience` ticks share all the runs that they can.

        Runs go in the order of their last members' releases, put off by their jobs' mean delay.
        `with_job`, from 0 to 1, also puts them off towards the last such release of their jobs.
        """
        job_of, releases = self.rules.ops["job"], self.rules.ops["release"].clip(self.rules.now)
        batches = self._batches_in_time(releases, np.full(len(releases), patience))
        of_run, of_job = np.zeros(len(releases)), np.zeros(len(job_delays))
        np.maximum.at(of_run, batches, releases)
        np.maximum.at(of_job, job_of, of_run[batches])
        own = (1 - with_job) * of_run[batches] + (with_job * of_job + job_delays)[job_of]
        turns = np.bincount(batches, own)[batches] / np.bincount(batches)[batches]
        order = np.lexsort((self.heads - releases, turns, self._types["fixed"] == 0))
        self._link(self._blank_wishes(builder, order), batches)

    def _batches_in_time(self, times: Ints, patience: Floats) -> Ints:
        """Label each operation with the first of its batch, which waits no more than patience."""
        rules, batches = self._type_rules, list(range(len(times)))
        keys, sizes = rules["batch_key"].tolist(), rules["max_batch"].tolist()
        own_times, earliest = times.tolist(), (times - patience).tolist()
        last_batch: dict[int, list[int]] = {}
        for op in (op for op in np.argsort(times, kind="stable").tolist() if keys[op] != NONE):
            members = last_batch.setdefault(keys[op], [])
            if members and (own_times[members[0]] < earliest[op] or len(members) >= sizes[op]):
                members.clear()
            members.append(op)
            batches[op] = members[0]
        return np.array(batches)

    @cached_property
    def heads(self) -> Ints:
        """Each operation's earliest start if resources were free."""
        return self.after_predecessors(np.zeros(len(self.shop.ops), np.int64))

    def after_predecessors(self, starts: Ints) -> Ints:
        """Return starts, each raised until release and predecessors allow it."""
        rules, types = self.rules, self._types
        raised = np.maximum(starts, np.maximum(rules.ops["release"], rules.now))
        earliest: list[int] = np.where(types["fixed"], types["fixed_start"], raised).tolist()
        durations, min_gaps = types["shortest"].tolist(), self._type_rules["min_gap"].tolist()
        for op, before in self._in_order:
            for other in before:
                earliest[op] = max(earliest[op], earliest[other] + durations[other] + min_gaps[op])
        return np.where(types["fixed"], types["fixed_start"], earliest)

    @cached_property
    def _in_order(self) -> list[tuple[int, list[int]]]:
        """Operations with their predecessors, in a topological order."""
        links = self.rules.links.tolist()
        ranges = self.rules.ops[["first_predecessor", "end_predecessor"]].tolist()
        before = {op: links[first:end] for op, (first, end) in enumerate(ranges)}
        return [(op, before[op]) for op in TopologicalSorter(before).static_order()]

    def _blank_wishes(self, builder: Builder, order: Ints) -> Records:
        builder.wishes[:] = table(WishRow, [WishRow()])
        builder.wishes["key"][order] = np.arange(len(order))
        builder.wished_attendants[:] = ANY
        return builder.wishes

    def _link(self, wishes: Records, batches: Ints) -> None:
        """Make those with one label and batch key follow each other, in batches that may be."""
        keys, groups = self._type_rules["batch_key"], defaultdict(list)
        ops: Iterable[int] = np.flatnonzero((batches != NONE) & (keys != NONE)).tolist()
        for op in ops:
            groups[batches[op], keys[op]].append(op)
        for group in groups.values():
            size = self._type_rules["max_batch"][group].min()
            for count, (op, follower) in enumerate(pairwise(group), 1):
                if count % size:
                    wishes["follower"][op] = follower
