"""What one job adds to an objective that depends on completion times."""

from typing import Any, Protocol

import numpy as np

from drfjssp_pymoo.model.objectives import TRAITS


class Dated(Protocol):
    """A job with its dates in ticks."""

    @property
    def release(self) -> int: ...

    @property
    def due(self) -> int | None: ...

    @property
    def weight(self) -> float: ...


def terms(objective: str, job: Dated) -> tuple[float, int]:
    """Return the weight that an objective gives a job, and the date from which it counts."""
    traits = TRAITS[objective]
    weight = job.weight if traits.is_weighted else 1.0
    if traits.counts_from == "due":
        return (0.0, 0) if job.due is None else (weight, job.due)
    return weight, job.release if traits.counts_from == "release" else 0


def job_cost(objective: str, weight: Any, date: Any, completion: Any) -> Any:
    """Return a job's term in a sum over jobs, for numbers or arrays. It rises with `completion`."""
    if TRAITS[objective].unit == "jobs":
        return weight * (completion > date)
    return weight * np.maximum(completion - date, 0)
