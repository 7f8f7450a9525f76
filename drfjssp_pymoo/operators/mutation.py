"""Mutations (the paper's section 4.6). `prob` is the share of offspring that mutate."""

from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation

from drfjssp_pymoo.kernels import moves
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.operators.repair import checked_offspring
from drfjssp_pymoo.operators.support import Random, mutated, probability
from drfjssp_pymoo.problems.drfjssp import as_drfjssp


class ChainedMutation(Mutation):
    """The four mutations below in turn, each with its own probability.

    The defaults are the paper's, which has no waits.
    """

    def __init__(
        self,
        shift: float = 1.0,
        intelligent: float = 1.0,
        worker_machine: float = 0.05,
        wait: float = 0.1,
        *,
        prob: float = 0.5,
    ) -> None:
        super().__init__(prob=probability("prob", prob))
        self.rates = np.zeros(moves.N_MOVES)
        self.rates[moves.EXCHANGE] = probability("shift", shift)
        self.rates[moves.INTELLIGENT] = probability("intelligent", intelligent)
        self.rates[moves.CHANGE] = probability("worker_machine", worker_machine)
        self.rates[moves.DELAY] = probability("wait", wait)

    def _do(self, problem: Any, X: Ints, *, random_state: Random, **kwargs: Any) -> Ints:
        problem = as_drfjssp(problem, self)
        genes = checked_offspring(problem, X, kwargs.get("algorithm"), random_state)
        return mutated(problem, genes, self.rates, random_state).reshape(X.shape)


class ShiftMutation(ChainedMutation):
    """Exchange two columns. Machines and workers stay with their operations."""

    def __init__(self, *, prob: float = 0.5) -> None:
        super().__init__(shift=1, intelligent=0, worker_machine=0, wait=0, prob=prob)


class IntelligentMutation(ChainedMutation):
    """Move a random operation from the busiest machine to the idlest, if it is eligible there."""

    def __init__(self, *, prob: float = 0.5) -> None:
        super().__init__(shift=0, intelligent=1, worker_machine=0, wait=0, prob=prob)


class WorkerMachineMutation(ChainedMutation):
    """Draw a new machine and worker for two operations."""

    def __init__(self, *, prob: float = 0.5) -> None:
        super().__init__(shift=0, intelligent=0, worker_machine=1, wait=0, prob=prob)


class WaitMutation(ChainedMutation):
    """Give an operation a wait, or take its wait away. Does nothing without the wait layer."""

    def __init__(self, *, prob: float = 0.5) -> None:
        super().__init__(shift=0, intelligent=0, worker_machine=0, wait=1, prob=prob)
