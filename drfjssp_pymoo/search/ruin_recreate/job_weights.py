"""Weights that grow on the jobs that keep breaking a rule, or stay late; the breakout method.

Under tight rules a walk gets stuck where mending one job breaks another. Once that job weighs
more, the walk makes the trade, and can look for a cure at the other one. Moves also start mostly
from such jobs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drfjssp_pymoo.kernels.builder import Rules
from drfjssp_pymoo.kernels.tables import Ints, Records, zeros
from drfjssp_pymoo.search.ruin_recreate.parameters import Parameters

_Flags = NDArray[np.bool_]


class WeightRow(NamedTuple):
    """Costs for one job, per tick and operation."""

    violation: float
    overrun: float  # by which the operation keeps the job from ending by `limit`
    limit: int


class JobWeights(NamedTuple):
    rows: Records  # by job
    focus: Ints  # the operations that moves start from, and then their count


def new_job_weights(rules: Rules) -> JobWeights:
    return JobWeights(zeros(WeightRow, len(rules.jobs)), np.zeros(len(rules.ops) + 1, np.int64))


class JobWeightModel:
    """Keeps the weights of one walk up to date.

    Args:
        is_free: By operation, whether a move can start from it.
        violation_cost: The cost of a tick of violation, before any weight.
    """

    def __init__(self, rules: Rules, is_free: _Flags, violation_cost: float, p: Parameters) -> None:
        self._is_free, self._violation_cost, self._parameters = is_free, violation_cost, p
        self._job_of, self._first_ops = rules.ops["job"], rules.jobs["first_op"]
        self._sizes = np.bincount(self._job_of)
        self._deadlines = np.minimum.reduceat(
            rules.ops["latest_end"] + rules.tails, self._first_ops
        )
        self._dues = np.minimum(self._deadlines, rules.jobs["due"])
        self._lateness = np.zeros(len(rules.jobs))

    def seek_validity(self, weights: JobWeights, runs: Records) -> None:
        """Update the weights of a walk that has no valid schedule yet."""
        rows, is_broken = weights.rows, self._weigh_violations(weights, runs)
        # Charging every operation for a deadline rewards each step towards it.
        rows["overrun"] = (self._violation_cost + rows["violation"]) / self._sizes
        rows["limit"] = self._deadlines
        self._focus_on(weights, is_broken)

    def update(self, weights: JobWeights, runs: Records, strength: float, on_late: bool) -> None:
        """Update them otherwise. `strength` scales those of late jobs; `on_late` focuses there."""
        p, is_broken = self._parameters, self._weigh_violations(weights, runs)
        is_late = np.maximum.reduceat(runs["end"], self._first_ops) > self._dues
        # Where many jobs are late, some must be, and weights would only distort their order.
        growth = strength * p.late_growth / max(1, is_late.sum()) ** 2
        self._lateness = p.weight_decay * self._lateness + growth * is_late
        weights.rows["overrun"], weights.rows["limit"] = self._lateness / self._sizes, self._dues
        self._focus_on(weights, is_late if on_late and not is_broken.any() else is_broken)

    def _weigh_violations(self, weights: JobWeights, runs: Records) -> _Flags:
        p, rows = self._parameters, weights.rows
        is_broken = np.add.reduceat(runs["violation"][runs["batch_head"]], self._first_ops) > 0
        rows["violation"] *= p.weight_decay
        rows["violation"] += p.violation_growth * self._violation_cost * is_broken
        return is_broken

    def _focus_on(self, weights: JobWeights, jobs: _Flags) -> None:
        ops = np.flatnonzero(jobs[self._job_of] & self._is_free)
        weights.focus[: len(ops)], weights.focus[-1] = ops, len(ops)
