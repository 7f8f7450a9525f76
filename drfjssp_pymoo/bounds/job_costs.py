"""The objectives that are sums over jobs, as what one job costs."""

from typing import Any, Protocol

import numpy as np

JOB_SUMS = ("total_completion_time", "weighted_completion_time", "total_tardiness", "tardy_jobs")


class Dated(Protocol):
    @property
    def due(self) -> int | None: ...

    @property
    def weight(self) -> float: ...


def terms(objective: str, job: Dated) -> tuple[float, int]:
    """Return the weight that an objective gives a job, and the date from which it counts."""
    weighted = objective in ("weighted_completion_time", "total_tardiness")
    weight = job.weight if weighted else 1.0
    if objective in ("total_tardiness", "tardy_jobs", "max_lateness"):
        return (0.0, 0) if job.due is None else (weight, job.due)
    return weight, 0


def job_cost(objective: str, weight: Any, date: Any, completion: Any) -> Any:
    """Return the cost of ending at `completion`, for numbers or arrays. It never falls."""
    if objective == "tardy_jobs":
        return weight * (completion > date)
    return weight * np.maximum(completion - date, 0)
