"""The tables of one ruin-and-recreate walk, and its tuning."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.builder.wishes import WideTables
from drfjssp_pymoo.kernels.rng import Rng
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, SpanRow, zeros
from drfjssp_pymoo.search.annealing.state import N_MEASURES, CostFunction

MOST_ALIGNED = 12  # operations of one job that change their batches in one move


class MoveParameters(NamedTuple):
    """Probabilities, unless said otherwise. Times are in mean durations."""

    batch_move: float = 0.4
    job_move: float = 0.1
    tail_move: float = 0.002
    aligned: float = 0.9
    from_first: float = 0.5
    shift: float = 0.6
    batch_shift: float = 0.3
    longest_shift: float = 30
    earlier: float = 0.6
    neighbours: float = 1.5
    widest_window: float = 4
    whole_crew: float = 0.5
    noise: float = 0.5
    most_noise: float = 3
    keep_machine: float = 0.7
    keep_worker: float = 0.3
    redraw: float = 0.3
    wait: float = 0.03
    most_price: float = 2
    by_job: float = 0.1
    second_ring: float = 0.2
    x1: float = 0
    x2: float = 0
    x3: float = 0


class MoveRow(NamedTuple):
    """The move under trial."""

    n_aligned: int
    n_seeds: int  # this many of `Builder.unbooked` were taken out first, and are shifted
    shift: int


class StatusRow(NamedTuple):
    cost: float  # of the current schedule
    best_excess: int
    best_rank: float
    n_moves: int


class Scales(NamedTuple):
    """What turns the instance's quantities into the cost function's."""

    duration: float  # the mean, in ticks
    end_cost: (
        float  # per tick of each operation's end: it gives a slope where the objective is flat
    )
    excess_cost: float  # per tick by which a rule is broken
    changeover_price: float


class RuinTables(NamedTuple):
    """Routines take it `by_reference`. Between moves, both builders hold the same schedule."""

    trial: Builder
    current: Builder
    best: Records  # as `Builder.placed`
    best_attendants: Ints
    function: CostFunction
    parameters: MoveParameters
    scales: Scales
    scarcity: Floats  # by resource: a price that is scaled at random for each move
    rates: Floats  # by resource: a price that follows from the objective
    load_costs: Floats
    free_ops: Ints
    batchable: Ints  # the operations that may share a batch, by batch key
    key_ranges: Records  # by batch key: its part of `batchable`
    aligned: Ints  # pairs of operations that play the same part in two jobs
    mates: Ints
    windows: Records  # by resource: the span in which its runs are taken out
    move: Records  # one row
    status: Records  # one row
    values: Floats  # by measure
    rng: Rng
    stats: Floats


def new_ruin_tables(tables: WideTables, parameters: MoveParameters) -> RuinTables:
    """Return buffers for a walk, which still needs its `function`, `scales` and `rng`."""
    shop, rules = tables.shop, tables.rules
    op_types, n_resources = shop.ops["op_type"], len(shop.resources)
    keys = rules.op_types["batch_key"][op_types]
    batchable = np.argsort(keys, kind="stable")[np.count_nonzero(keys == NONE) :]
    key_ranges = zeros(SpanRow, rules.n_batch_keys)
    for field, side in (("start", "left"), ("end", "right")):
        key_ranges[field] = np.searchsorted(keys[batchable], np.arange(rules.n_batch_keys), side)  # type: ignore[call-overload]
    return RuinTables(
        trial=tables.new_builder(),
        current=tables.new_builder(),
        best=rules.initial.copy(),
        best_attendants=rules.initial_attendants.copy(),
        function=None,  # type: ignore[arg-type]
        parameters=MoveParameters(*map(float, parameters)),
        scales=None,  # type: ignore[arg-type]
        scarcity=np.zeros(n_resources),
        rates=np.zeros(n_resources),
        load_costs=np.zeros(n_resources),
        free_ops=np.flatnonzero(shop.op_types["fixed"][op_types] == 0),
        batchable=batchable,
        key_ranges=key_ranges,
        aligned=np.zeros((MOST_ALIGNED, 2), np.int64),
        mates=np.zeros(len(op_types), np.int64),
        windows=zeros(SpanRow, n_resources),
        move=zeros(MoveRow, 1),
        status=zeros(StatusRow, 1),
        values=np.zeros(N_MEASURES),
        rng=np.zeros(1, np.uint64),
        stats=np.zeros((40, 4)),
    )
