"""MOEA/D for problems with constraints, which pymoo's refuses."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.core.population import Population

from drfjssp_pymoo.problems.evaluated import Evaluated


class PenalisedMOEAD(MOEAD):
    """pymoo's MOEA/D, with the violation as a penalty that outweighs every objective.

    The penalty counts only where neighbours are replaced, so `F` and `G` stay true. Without
    constraints the algorithm is pymoo's, step for step.
    """

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(_Unconstrained(problem), **kwargs)

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        super()._initialize_advance(infills, **kwargs)
        self._feasible_ideal = np.full(self.problem.n_obj, np.inf)
        self._lower_ideal(Evaluated.of(self.pop))

    def _lower_ideal(self, rows: Evaluated) -> None:
        """An infeasible row may be better than any schedule can be, and would skew directions."""
        lowest = rows.F[rows.violation == 0].min(axis=0, initial=np.inf)
        self.ideal = self._feasible_ideal = np.minimum(self._feasible_ideal, lowest)

    def _replace(self, k: int, off: Any) -> None:
        if not self.problem.has_constraints():
            super()._replace(k, off)
            return
        slots = self.neighbors[k]
        rivals, child = Evaluated.of(self.pop[slots]), Evaluated.of(Population.create(off))
        self._lower_ideal(child)
        wins = child.violation < rivals.violation
        if not child.violation[0]:
            context = {"weights": self.ref_dirs[slots], "ideal_point": self.ideal}
            with np.errstate(invalid="ignore"):  # an infeasible rival's F may be infinite
                own, others = (self.decomposition.do(rows.F, **context) for rows in (child, rivals))
            wins |= own.ravel() < others.ravel()
        self.pop[slots[wins]] = off


class _Unconstrained:
    """Stands for a problem while pymoo checks that it has no constraints."""

    def __init__(self, problem: Any) -> None:
        self.n_obj = problem.n_obj

    def has_constraints(self) -> bool:
        return False
