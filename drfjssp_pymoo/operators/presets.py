"""The operators that make a stock pymoo algorithm work on the problem."""

from typing import Any

from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from drfjssp_pymoo.operators.crossover import MixedCrossover
from drfjssp_pymoo.operators.duplicates import ChromosomeDuplicates
from drfjssp_pymoo.operators.mutation import ChainedMutation
from drfjssp_pymoo.operators.sampling import MixedSampling
from drfjssp_pymoo.operators.support import expect


def pymoo_operators(
    *,
    sampling: Any = None,
    crossover: Any = None,
    mutation: Any = None,
    eliminate_duplicates: Any = True,
) -> dict[str, Any]:
    """Return keywords for a pymoo genetic algorithm: the paper's mix, but for what you give.

    `eliminate_duplicates=None` leaves that keyword out, as MOEA/D demands.
    """
    operators = {
        "sampling": MixedSampling() if sampling is None else sampling,
        "crossover": expect("crossover", crossover or MixedCrossover(), Crossover),
        "mutation": expect("mutation", mutation or ChainedMutation(), Mutation),
    }
    if eliminate_duplicates is not None:
        hashed = eliminate_duplicates is True
        operators["eliminate_duplicates"] = (
            ChromosomeDuplicates() if hashed else eliminate_duplicates
        )
    return operators
