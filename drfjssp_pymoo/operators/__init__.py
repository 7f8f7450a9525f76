"""The paper's samplings, crossovers, mutations and VNS as ordinary pymoo operators."""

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
from drfjssp_pymoo.operators.repair import FeasibilityRepair
from drfjssp_pymoo.operators.sampling import IIJWR, IJPR, MLAST, MixedSampling, WarmStart
from drfjssp_pymoo.operators.vns import VNS, VNSCallback, VNSRepair

__all__ = [
    "IIJWR",
    "IJPR",
    "MLAST",
    "VNS",
    "ChainedMutation",
    "ChromosomeDuplicates",
    "DoublePointCrossover",
    "FeasibilityRepair",
    "IntelligentMutation",
    "MixedCrossover",
    "MixedSampling",
    "MultiPointCrossover",
    "ShiftMutation",
    "SinglePointCrossover",
    "VNSCallback",
    "VNSRepair",
    "WaitMutation",
    "WarmStart",
    "WorkerMachineMutation",
]
