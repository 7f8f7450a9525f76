"""The earlier plan on the instance as it is now: made to fit, and as anchors for the search."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from drfjssp_pymoo.kernels.adoption import requested_placements
from drfjssp_pymoo.kernels.builder import ANY, NONE
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, zeros
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.dependence import Precedence, key_of
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.past.changes import leeway
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.cost_function import AnchorRow

# A move weighs 1 a day ahead. People have prepared for what is sooner, but not for next week.
_WEIGHT_NOW, _WEIGHT_NEXT_WEEK, _WEIGHT_HALF_LIFE_HOURS = 1.5, 0.5, 24
_FROZEN_WEIGHT = 1e4


def move_weights(instance: Instance, starts: Floats, frozen_until: float) -> Floats:
    """Return what it weighs to move work that was to start at these times."""
    hours = (starts - instance.now).clip(0) / UNITS_PER_HOUR[instance.unit]
    nearness = 0.5 ** (hours / _WEIGHT_HALF_LIFE_HOURS)
    weights = _WEIGHT_NEXT_WEEK + (_WEIGHT_NOW - _WEIGHT_NEXT_WEEK) * nearness
    return np.where((instance.now <= starts) & (starts < frozen_until), _FROZEN_WEIGHT, weights)


def repairs(problem: DRFJSSP, earlier: Sequence[Assignment]) -> list[Records]:
    """Return the earlier plan made to fit, in two ways.

    In the first, only what cannot stay takes another place, in the gaps and with any machine and
    people. The second is a warm start's, which moves more and so breaks fewer hold times.
    """
    encoding, grid = problem.encoding, problem.ticked.grid
    if not earlier:
        genes = np.zeros((1, encoding.n_layers, encoding.n_operations), np.int64)
        encoding.m_last(genes, 0, np.random.default_rng(0))
        return [encoding.place(genes.ravel())]
    placed = encoding.records(requested_placements(problem.ticked, earlier)[0])
    # A run ends later than its mode says if it has members or waits. A new one holds nothing up.
    ends = {key_of(row): grid.up(row.end) for row in earlier}
    placed["end"] = [ends.get(key, 0) for key in Precedence(problem.instance).before]
    builder = encoding.tables.new_builder()
    encoding.tables.build_around(builder, placed, grid.down(leeway(problem.instance)))
    return [encoding.tables.placements(builder), encoding.place(encoding.repair(earlier))]


def anchors_of(
    problem: DRFJSSP, earlier: Sequence[Assignment], frozen_until: float
) -> tuple[Records, Ints, Ints]:
    """Return for each operation its `AnchorRow`, the workers of its interventions, and its helpers.

    A machine or a worker that the instance no longer has is ANY, which no place matches.
    """
    ticked, known = problem.ticked, {key_of(row): row for row in earlier}
    keys = [
        (job.name, i) for job in ticked.instance.jobs for i in range(1, len(job.operations) + 1)
    ]
    anchors = zeros(AnchorRow, len(keys))
    blank = problem.encoding.records([(0, 0, 0, 0)] * len(keys))
    attendants, helpers = blank["attendants"].copy(), blank["helpers"].copy()
    anchors["start"] = NONE
    rows = {
        op: known[key]
        for op, key in enumerate(keys)
        if key in known and not ticked.operations[op].fixed
    }
    runs = defaultdict(list)
    for op, row in rows.items():
        runs[row.batch or op].append(op)
    starts = np.array([row.start for row in rows.values()])
    weights = move_weights(ticked.instance, starts, frozen_until)
    for (op, row), weight in zip(rows.items(), weights, strict=True):
        machine, members = ticked.machine_numbers.get(row.machine), runs[row.batch or op]
        workers = [ticked.worker_numbers.get(name, ANY) for name in row.workers] or [NONE]
        # Ticks begin at 0, but it has moved wherever it goes.
        if row.start < -leeway(ticked.instance):
            machine = None
        anchors[op] = AnchorRow(
            machine=ANY if machine is None else machine,
            worker=workers[0],
            start=max(0, ticked.grid.up(row.start)),
            end=ticked.grid.up(row.end),
            batch=members[0],
            n_members=len(members),
            next_member=members[members.index(op) - 1],
            weight=weight,
        )
        attendants[op] = [*workers, *workers[:1] * attendants.shape[1]][: attendants.shape[1]]
        for role, name in enumerate(row.helpers[: helpers.shape[1]]):
            helpers[op, role] = ticked.worker_numbers.get(name, ANY)
    return anchors, attendants, helpers
