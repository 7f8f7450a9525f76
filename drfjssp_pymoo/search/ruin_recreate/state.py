"""The tables of one ruin-and-recreate walk."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.builder.wishes import WideTables
from drfjssp_pymoo.kernels.rng import Rng
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, SpanRow, zeros
from drfjssp_pymoo.search.annealing.state import N_MEASURES, CostFunction
from drfjssp_pymoo.search.ruin_recreate.parameters import MoveParameters
from drfjssp_pymoo.search.ruin_recreate.roles import Roles
from drfjssp_pymoo.search.ruin_recreate.scarcity import Guidance, new_guidance

MOST_ALIGNED = 12  # operations of one job that change their runs in one move


class RuinRow(NamedTuple):
    """The move under trial."""

    n_seeds: int  # this many of `Builder.unbooked` were taken out first
    shift: int  # ticks by which the seeds move in the order of booking
    target: int  # or the time to which they all move; NONE if there is none
    by_completion: bool  # the others go in the order in which their jobs were completed
    n_aligned: int
    across_fork: float


class StatusRow(NamedTuple):
    cost: float  # of the current schedule
    best_excess: int
    best_rank: float


class Scales(NamedTuple):
    """What turns the instance's quantities into the cost function's."""

    duration: float  # the mean, in ticks
    excess_cost: float  # per tick by which a rule is broken
    changeover_price: float  # in ticks of delay per tick


class RuinTables(NamedTuple):
    """Routines take it `by_reference`. Between moves, both builders hold the same schedule."""

    trial: Builder
    current: Builder
    best: Records  # as `Builder.placed`
    best_attendants: Ints
    function: CostFunction
    scales: Scales
    guidance: Guidance
    parameters: MoveParameters
    roles: Roles
    aligned: Ints  # pairs of operations that have the same role in two jobs
    mates: Ints  # the members of a run that is being taken apart
    periods: Records  # by resource: the span in which its runs are taken out
    move: Records  # one row
    status: Records  # one row
    values: Floats  # by measure, of the latest trial
    rng: Rng


def new_ruin_tables(
    wide: WideTables,
    roles: Roles,
    parameters: MoveParameters,
    function: CostFunction,
    scales: Scales,
    rng: Rng,
) -> RuinTables:
    shop, rules = wide.shop, wide.rules
    return RuinTables(
        trial=wide.new_builder(),
        current=wide.new_builder(),
        best=rules.initial.copy(),
        best_attendants=rules.initial_attendants.copy(),
        function=function,
        scales=scales,
        guidance=new_guidance(shop, rules),
        parameters=MoveParameters(*map(float, parameters)),
        roles=roles,
        aligned=np.zeros((MOST_ALIGNED, 2), np.int64),
        mates=np.zeros(len(shop.ops), np.int64),
        periods=zeros(SpanRow, len(shop.resources)),
        move=zeros(RuinRow, 1),
        status=zeros(StatusRow, 1),
        values=np.zeros(N_MEASURES),
        rng=rng,
    )
