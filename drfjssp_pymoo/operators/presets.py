"""The operators that make a stock pymoo algorithm work on the problem."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from drfjssp_pymoo.errors import one_of
from drfjssp_pymoo.operators.annealing_mutation import AnnealingMutation
from drfjssp_pymoo.operators.crossover import MixedCrossover
from drfjssp_pymoo.operators.duplicates import ChromosomeDuplicates
from drfjssp_pymoo.operators.mutation import ChainedMutation
from drfjssp_pymoo.operators.order_crossover import TimeCutCrossover
from drfjssp_pymoo.operators.portfolio_sampling import PortfolioSampling
from drfjssp_pymoo.operators.sampling import MixedSampling
from drfjssp_pymoo.operators.support import expect

_CUT_SHARE = 0.3  # a cut often does more harm than one short walk can mend
_MIXES: dict[str, tuple[Callable[[], Any], ...]] = {
    "paper": (MixedSampling, MixedCrossover, ChainedMutation),
    "memetic": (PortfolioSampling, partial(TimeCutCrossover, prob=_CUT_SHARE), AnnealingMutation),
}
PRESETS = tuple(_MIXES)


def pymoo_operators(
    *,
    preset: str = "paper",
    sampling: Any = None,
    crossover: Any = None,
    mutation: Any = None,
    eliminate_duplicates: Any = True,
) -> dict[str, Any]:
    """Return keywords for a pymoo genetic algorithm: a preset's operators, but for those you give.

    Args:
        preset: "paper" is the paper's mix. "memetic" is much stronger: `PortfolioSampling`,
            `TimeCutCrossover` and `AnnealingMutation`. Give it a problem with `waits=True`.
        eliminate_duplicates: None leaves that keyword out, as MOEA/D demands.
    """
    usual_sampling, usual_crossover, usual_mutation = _MIXES[one_of("preset", preset, PRESETS)]
    operators = {
        "sampling": usual_sampling() if sampling is None else sampling,
        "crossover": expect("crossover", crossover or usual_crossover(), Crossover),
        "mutation": expect("mutation", mutation or usual_mutation(), Mutation),
    }
    if eliminate_duplicates is not None:
        hashed = eliminate_duplicates is True
        operators["eliminate_duplicates"] = (
            ChromosomeDuplicates() if hashed else eliminate_duplicates
        )
    return operators
