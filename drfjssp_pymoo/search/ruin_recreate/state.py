"""The tables of one walk."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.builder import Builder, Snapshot
from drfjssp_pymoo.kernels.rng import Rng
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, zeros
from drfjssp_pymoo.search.cost_function import N_MEASURES, CostFunction
from drfjssp_pymoo.search.ruin_recreate.job_weights import JobWeights, new_job_weights
from drfjssp_pymoo.search.ruin_recreate.parameters import Parameters
from drfjssp_pymoo.search.ruin_recreate.shadow_costs import ShadowCosts, new_shadow_costs
from drfjssp_pymoo.search.ruin_recreate.swap_classes import SwapClasses

MAX_ALIGNED = 12  # operations of one job that change their runs in one move

BY_COMPLETION, BY_DUE_DATE, BY_MAKESPAN, BY_MAX_LATENESS = range(4)
"""Until when a job may end at no cost."""


class RuinRow(NamedTuple):
    """The move under trial."""

    n_seeds: int  # this many of the removed operations were taken out first
    shift: int  # ticks by which the seeds move in the order of booking
    by_completion: bool  # the others go in the order in which their jobs were completed
    n_aligned: int
    seeds_return: bool  # to their anchors


class StatusRow(NamedTuple):
    temperature: float
    prunes: bool  # the move is given up if it delays jobs by far more than that allows
    moves: float  # the sum of `WalkTables.move_costs`
    best_violation: int
    best_true_cost: float
    n_unsaved: int
    n_moves: int
    justifies: bool  # each trial gets a right justification before it is judged
    collects_points: bool
    is_new_point: bool  # no row of `WalkTables.points` is as good as the current schedule


class WalkSettings(NamedTuple):
    """What follows from the instance and the cost function, for the whole walk."""

    duration: float  # the mean, in ticks
    violation_cost: float  # per tick by which a rule is broken
    p_tail: float
    p_nearby: float  # that a move starts from an operation which the last one has touched
    targets: int  # one of the kinds above
    may_prune: bool  # only delay counts, so nothing else could make up for it
    is_anchored: bool
    needs_loads: bool
    needs_energy: bool


class WalkTables(NamedTuple):
    """Routines take it `by_reference`. Between moves, the builder's schedule is committed."""

    builder: Builder
    best: Snapshot
    function: CostFunction
    settings: WalkSettings
    shadow: ShadowCosts
    weights: JobWeights
    parameters: Parameters
    classes: SwapClasses
    points: Floats  # a front's known points; minus infinity marks a measure that is not compared
    aligned: Ints  # pairs of operations that are of one class in two jobs
    members: Ints  # of a run that is being taken apart
    unsaved: Ints  # the operations that may differ from `best`
    is_unsaved: Ints  # by operation
    move_costs: Floats  # by operation, in the current schedule of an anchored walk
    move: Records  # one row
    status: Records  # one row
    values: Floats  # by measure, of the current schedule
    trial: Floats  # likewise
    rng: Rng


def new_walk_tables(
    builder: Builder,
    classes: SwapClasses,
    parameters: Parameters,
    function: CostFunction,
    settings: WalkSettings,
    rng: Rng,
) -> WalkTables:
    shop, rules = builder.shop, builder.rules
    return WalkTables(
        builder=builder,
        best=Snapshot(rules.initial_runs.copy(), rules.initial_uses.copy()),
        function=function,
        settings=settings,
        shadow=new_shadow_costs(shop, rules),
        weights=new_job_weights(rules),
        parameters=Parameters(*map(float, parameters)),
        classes=classes,
        points=np.zeros((0, N_MEASURES)),
        aligned=np.zeros((MAX_ALIGNED, 2), np.int64),
        members=np.zeros(len(shop.ops), np.int64),
        unsaved=np.zeros(len(shop.ops), np.int64),
        is_unsaved=np.zeros(len(shop.ops), np.int64),
        move_costs=np.zeros(len(function.anchors)),
        move=zeros(RuinRow, 1),
        status=zeros(StatusRow, 1),
        values=np.zeros(N_MEASURES),
        trial=np.zeros(N_MEASURES),
        rng=rng,
    )
