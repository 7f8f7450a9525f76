"""The paper's baseline M-LAST+Tabu."""

from collections import deque
from typing import Any

import numpy as np
from pymoo.core.initialization import Initialization
from pymoo.termination.max_gen import MaximumGenerationTermination

from drfjssp_pymoo.algorithms.base import ArrayAlgorithm
from drfjssp_pymoo.errors import whole_number
from drfjssp_pymoo.kernels import moves
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.operators.sampling import MLAST
from drfjssp_pymoo.operators.support import mutated, one_move
from drfjssp_pymoo.problems.evaluated import Evaluated


class TabuSearch(ArrayAlgorithm):
    """From M-LAST, step to the best of some random neighbours that was not visited lately.

    Args:
        steps: When to stop, unless `minimize` gets a termination.
        neighbours: Sampled per step.
        tabu_size: How many of the latest solutions are forbidden.
        sampling: Gives the start; by default `MLAST()`.
    """

    def __init__(
        self,
        steps: int = 200,
        neighbours: int = 50,
        tabu_size: int = 20,
        *,
        sampling: Any = None,
        **pymoo_keywords: Any,
    ) -> None:
        termination = MaximumGenerationTermination(1 + whole_number("steps", steps))
        super().__init__(**{"termination": termination, **pymoo_keywords})
        self.neighbours = whole_number("neighbours", neighbours, 1)
        self.tabu: deque[bytes] = deque(maxlen=whole_number("tabu_size", tabu_size))
        self.sampling = MLAST() if sampling is None else sampling

    def propose(self) -> Ints:
        problem, random_state = self.problem, self.random_state
        if not self.is_initialized:
            start = Initialization(self.sampling).do(problem, 1, random_state=random_state)
            return np.asarray(start.get("X"))
        kinds = [moves.EXCHANGE, moves.REPLACE, moves.CHANGE, *[moves.DELAY] * problem.waits]
        rates = one_move(random_state.choice(kinds, self.neighbours))
        genes = problem.checked(self.members.X).repeat(self.neighbours, axis=0)
        return mutated(problem, genes, rates, random_state).reshape(self.neighbours, -1)

    def receive(self, offspring: Evaluated) -> None:
        for row in np.argsort(offspring.fitness(), kind="stable"):
            if (key := offspring.X[row].tobytes()) not in self.tabu:
                self.members = offspring[[row]]
                self.tabu.append(key)
                return
