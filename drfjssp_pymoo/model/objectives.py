"""The traits of the built-in objectives. Their formulas are in `model.schedule`."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What searches, bounds and reports may assume about an objective.

    Attributes:
        unit: "time" is the instance's unit. "money" and "energy" are rates times hours.
        over_jobs: How the costs of the jobs' completion times combine; None if it is not a
            function of completion times alone.
        is_weighted: A job's cost is multiplied by its weight.
        counts_from: What a job's completion time is measured from. With "due", a job without a
            due date costs nothing.
        needs_loads: It depends on how long machines run or workers attend.
        needs_order: It depends on when operations run, not only on the choice of resources.
    """

    unit: Literal["time", "jobs", "money", "energy"] = "time"
    over_jobs: Literal["sum", "max"] | None = None
    is_weighted: bool = False
    counts_from: Literal["zero", "release", "due"] = "zero"
    needs_loads: bool = False
    needs_order: bool = True


TRAITS: Mapping[str, Traits] = MappingProxyType(
    {
        "total_completion_time": Traits(over_jobs="sum"),
        "weighted_completion_time": Traits(over_jobs="sum", is_weighted=True),
        "makespan": Traits(over_jobs="max"),
        "total_tardiness": Traits(over_jobs="sum", is_weighted=True, counts_from="due"),
        "max_lateness": Traits(over_jobs="max", counts_from="due"),
        "tardy_jobs": Traits(unit="jobs", over_jobs="sum", counts_from="due"),
        "worker_imbalance": Traits(needs_loads=True, needs_order=False),
        "max_machine_load": Traits(needs_loads=True, needs_order=False),
        "labor_cost": Traits(unit="money", needs_loads=True, needs_order=False),
        "energy": Traits(unit="energy", needs_loads=True),
        "total_flow_time": Traits(over_jobs="sum", counts_from="release"),
        "total_machine_load": Traits(needs_loads=True, needs_order=False),
        "total_changeover_time": Traits(needs_loads=True),
    }
)
"""By name, in the order of `OBJECTIVES`."""
