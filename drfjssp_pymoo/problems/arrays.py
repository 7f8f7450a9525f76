"""Objectives and constraints written in NumPy, over a whole population at once."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, update_wrapper
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.schedule import Schedule


@dataclass(frozen=True, eq=False, repr=False)
class ScheduleArrays:
    """Schedules as read-only arrays, with a row a schedule and a column an operation.

    Operations are in the instance's order, job by job, whatever their order in the chromosome.

    Attributes:
        start, end: In the instance's unit.
        machine, worker: Indices into `instance.machines` and `instance.workers`; -1 is none.
    """

    instance: Instance
    start: Floats
    end: Floats
    machine: Ints
    worker: Ints

    def __post_init__(self) -> None:
        for array in (self.start, self.end, self.machine, self.worker):
            array.flags.writeable = False  # several functions read the same arrays

    def __len__(self) -> int:
        return len(self.start)

    def __repr__(self) -> str:
        return f"<ScheduleArrays of {len(self)} schedules of {self.start.shape[1]} operations>"

    @cached_property
    def job(self) -> Ints:
        """For each operation, the index of its job."""
        sizes = [len(job.operations) for job in self.instance.jobs]
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def completion(self) -> Floats:
        """When each job is complete: a row a schedule, and a column a job."""
        first_operations = np.flatnonzero(np.diff(self.job, prepend=-1))
        return np.maximum.reduceat(self.end, first_operations, axis=1)


def arrays_of(schedule: Schedule) -> ScheduleArrays:
    """Return one schedule as arrays of one row."""
    instance = schedule.instance
    machines: dict[str | None, int] = {m.name: i for i, m in enumerate(instance.machines)}
    workers: dict[str | None, int] = {w.name: i for i, w in enumerate(instance.workers)}
    return ScheduleArrays(
        instance,
        start=np.array([[row.start for row in schedule]], float),
        end=np.array([[row.end for row in schedule]], float),
        machine=np.array([[machines.get(row.machine, -1) for row in schedule]], np.int64),
        worker=np.array([[workers.get(row.worker, -1) for row in schedule]], np.int64),
    )


class Vectorized:
    """What `vectorized` returns: a function of a `Schedule` that can also take many at once."""

    def __init__(self, function: Callable[[ScheduleArrays], ArrayLike]) -> None:
        self.__name__ = self.__qualname__ = type(function).__name__
        update_wrapper(self, function)
        self.function = function

    def __call__(self, schedule: Schedule) -> float:
        return float(self.of_all(arrays_of(schedule))[0])

    def of_all(self, schedules: ScheduleArrays) -> Floats:
        """Return the function's value for each schedule, checked."""
        values = np.asarray(self.function(schedules))
        if values.shape not in ((len(schedules),), (len(schedules), 1)):
            raise InputError(
                f"{self.__name__} returned the shape {values.shape} for {len(schedules)} "
                "schedules; it must return one number for each, as sum(axis=1) does"
            )
        if values.dtype.kind not in "biuf" or np.isnan(values).any():
            raise InputError(f"{self.__name__} returned something that is not a number")
        return values.astype(float).ravel()

    def __reduce__(self) -> str | tuple[Any, ...]:
        # As a decorator it has taken the function's name, so pickle cannot find the function.
        is_decorator = getattr(sys.modules.get(self.__module__), self.__qualname__, None) is self
        return self.__qualname__ if is_decorator else (Vectorized, (self.function,))


def vectorized(function: Callable[[ScheduleArrays], ArrayLike]) -> Callable[[Schedule], float]:
    """Make an objective or constraint of a function that maps `ScheduleArrays` to a number a row.

    A problem calls it once for a whole population, and builds no `Schedule`. It still serves
    wherever a function of a `Schedule` does, such as in `solve` and `Schedule.value`.
    """
    if not callable(function):
        raise InputError(f"vectorized takes a function, not {function!r}")
    return Vectorized(function)
