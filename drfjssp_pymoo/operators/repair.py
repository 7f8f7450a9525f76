"""The repair that lets any pymoo operator work on the problem."""

import zlib
from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from drfjssp_pymoo.kernels import crossing
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.operators.support import Random, job_buffer
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, as_drfjssp
from drfjssp_pymoo.problems.validation import LONGEST_WAIT


def repeatable(random_state: Random | None, X: Ints) -> Random:
    """pymoo gives no generator to a Repair attached to an operator; seed one from the rows."""
    return random_state or np.random.default_rng(zlib.crc32(X.tobytes()))


class FeasibilityRepair(Repair):
    """Make any row of numbers a feasible chromosome; a feasible one stays as it is.

    Genes are rounded, surplus jobs become missing ones, and ineligible resources are redrawn.
    """

    def __init__(self) -> None:
        super().__init__()

    def _do(self, problem: Any, X: Any, random_state: Random | None = None, **kwargs: Any) -> Ints:
        problem = as_drfjssp(problem, self)
        rows: Ints = np.nan_to_num(X).clip(-1, LONGEST_WAIT).round().astype(np.int64, order="C")
        shop, rng = problem.shop, new_rng(repeatable(random_state, rows))
        jobs_in_order = shop.ops["job"].copy()
        crossing.repair(
            shop, problem.layers(rows), jobs_in_order, LONGEST_WAIT, job_buffer(problem), rng
        )
        return rows


def checked_offspring(problem: DRFJSSP, X: Any, algorithm: Any, random_state: Random) -> Ints:
    """Return what a mutation is given, as kernels take it.

    An algorithm repairs only after the mutation, which is too late for a stock crossover. So if
    it has a `FeasibilityRepair`, that is applied here too.
    """
    repair = getattr(algorithm, "repair", None)
    if isinstance(repair, FeasibilityRepair):
        X = repair._do(problem, X, random_state)
    return problem.checked(X)
