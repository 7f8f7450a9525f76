"""The default search."""

from typing import Any

from drfjssp_pymoo.algorithms.paper_ga import PaperGA
from drfjssp_pymoo.operators.sampling import MixedSampling, WarmStart


class AutoSearch(PaperGA):
    """The paper's M-LAST+GA."""

    def __init__(self, warm_start: Any = None) -> None:
        super().__init__(sampling=WarmStart(warm_start) if warm_start else MixedSampling(mlast=25))
