"""Ordinary pymoo operators. Start at `presets`, which mixes them.

The paper's are in `sampling`, `crossover`, `mutation` and `vns`. The memetic ones wrap the default
search's kernels: `portfolio_sampling`, `order_crossover` and `annealing_mutation`.
`batch_mutation` changes who shares a batch.
"""

from drfjssp_pymoo.operators.annealing_mutation import AnnealingMutation
from drfjssp_pymoo.operators.batch_mutation import BatchMutation
from drfjssp_pymoo.operators.crossover import (
    DoublePointCrossover,
    MixedCrossover,
    MultiPointCrossover,
    SinglePointCrossover,
)
from drfjssp_pymoo.operators.duplicates import ChromosomeDuplicates
from drfjssp_pymoo.operators.mutation import (
    ChainedMutation,
    IntelligentMutation,
    ShiftMutation,
    WaitMutation,
    WorkerMachineMutation,
)
from drfjssp_pymoo.operators.order_crossover import JOX, POX, TimeCutCrossover
from drfjssp_pymoo.operators.portfolio_sampling import PortfolioSampling
from drfjssp_pymoo.operators.repair import FeasibilityRepair
from drfjssp_pymoo.operators.sampling import IIJWR, IJPR, MLAST, MixedSampling, WarmStart
from drfjssp_pymoo.operators.vns import VNS, VNSCallback, VNSRepair

__all__ = [
    "IIJWR",
    "IJPR",
    "JOX",
    "MLAST",
    "POX",
    "VNS",
    "AnnealingMutation",
    "BatchMutation",
    "ChainedMutation",
    "ChromosomeDuplicates",
    "DoublePointCrossover",
    "FeasibilityRepair",
    "IntelligentMutation",
    "MixedCrossover",
    "MixedSampling",
    "MultiPointCrossover",
    "PortfolioSampling",
    "ShiftMutation",
    "SinglePointCrossover",
    "TimeCutCrossover",
    "VNSCallback",
    "VNSRepair",
    "WaitMutation",
    "WarmStart",
    "WorkerMachineMutation",
]
