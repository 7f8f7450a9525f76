"""Chromosomes with their values as plain arrays, compared feasible first."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.individual import default_config
from pymoo.core.population import Population

from drfjssp_pymoo.kernels.tables import Floats, Ints

_EQUALITY_TOLERANCE = default_config()["cv_eq"]["eps"]


@dataclass(eq=False)
class Evaluated:
    """A row a chromosome. The fields are pymoo's; `G` and `H` may have no columns."""

    X: Ints
    F: Floats
    G: Floats
    H: Floats

    @classmethod
    def unconstrained(cls, X: Ints, F: Floats) -> "Evaluated":
        return cls(X, F, np.empty((len(X), 0)), np.empty((len(X), 0)))

    @classmethod
    def of(cls, population: Population) -> "Evaluated":
        """Take the arrays of a population that is evaluated and not empty."""
        return cls(*(population.get(name).reshape(len(population), -1) for name in "XFGH"))

    @classmethod
    def joined(cls, parts: Iterable["Evaluated"]) -> "Evaluated":
        columns = zip(*(part._arrays for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    @property
    def _arrays(self) -> tuple[Any, ...]:
        return self.X, self.F, self.G, self.H

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, rows: Any) -> "Evaluated":
        """Return a copy of the rows that a list of indices or a mask selects."""
        return Evaluated(*(array[rows] for array in self._arrays))

    def __setitem__(self, rows: Any, other: "Evaluated") -> None:
        for own, new in zip(self._arrays, other._arrays, strict=True):
            own[rows] = new

    def copy(self) -> "Evaluated":
        return Evaluated(*(array.copy() for array in self._arrays))

    @property
    def violation(self) -> Floats:
        """pymoo's `CV` of each row: 0 if it is feasible."""
        total: Floats = np.maximum(self.G, 0).sum(axis=1)
        if self.H.size:
            total += np.maximum(abs(self.H) - _EQUALITY_TOLERANCE, 0).sum(axis=1)
        return total

    def fitness(self) -> Floats:
        """A number a row that sorts by violation, then by the first objective. Less is better."""
        violation = self.violation
        if not violation.any():
            return self.F[:, 0]
        _, ranks = np.unique(np.c_[violation, self.F[:, 0]], axis=0, return_inverse=True)
        return ranks.ravel().astype(float)

    def best(self) -> "Evaluated":
        """The first of the fittest rows."""
        return self[[self.fitness().argmin()]]

    def is_no_worse(self, other: "Evaluated") -> Any:
        """Row by row: it violates less, or as much and is no worse in any objective."""
        own, others = self.violation, other.violation
        return (own < others) | ((own == others) & (self.F <= other.F).all(axis=1))

    def dominates(self, other: "Evaluated") -> Any:
        """Row by row: it is no worse, and the two are not equally good."""
        return self.is_no_worse(other) & ~other.is_no_worse(self)

    def population(self) -> Population:
        """Return the rows as pymoo's individuals, marked as evaluated."""
        constraints = {name: array for name in "GH" if (array := getattr(self, name)).size}
        population = Population.new(X=self.X, F=self.F, **constraints)
        for individual in population:
            individual.evaluated.update("FGH")
        return population
