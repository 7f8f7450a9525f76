"""What a search returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.display import data_frame, table_html
from drfjssp_pymoo.model.schedule import Schedule, schedule_html
from drfjssp_pymoo.model.spans import time_text

if TYPE_CHECKING:
    from pandas import DataFrame

GIVEN = "given"
"""The method of a result whose schedule came from a file."""


def meets(value: float, bound: float) -> bool:
    """Whether a bound proves a value optimal. One above the value is wrong, and proves nothing."""
    return abs(value - bound) <= 3e-7 + 1e-13 * abs(value)  # they may be rounded differently


@dataclass(frozen=True, kw_only=True)
class Change:
    """How a replanned operation differs from the earlier plan.

    `kind` is one of: moved (its machine, its people or its batch changed, or its start by more
    than 15 minutes), shifted (its start changed by less), resized (it starts as before, but ends
    at another time or has gained or lost a member), added, cancelled, finished (its job was
    complete and has left the instance). Work that is done again is failed, restarted (new downtime
    hit it while it ran), expired (its successor can no longer keep its `max_gap`) or repeated (it
    had followed from one of these).
    """

    kind: str
    before: Assignment | None
    after: Assignment | None


@dataclass(frozen=True, kw_only=True)
class ProgressEvent:
    """How far a search has come. `share` runs from 0 to 1; the other fields are as in `Result`."""

    seconds: float
    share: float
    value: float | None
    lower_bound: float | None
    _decode: Callable[[], Schedule] | None = field(default=None, repr=False, compare=False)

    @cached_property
    def schedule(self) -> Schedule | None:
        """The schedule that has this `value`. It is built and checked only when it is asked for."""
        return self._decode() if self._decode else None


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule, with its value and how it was found.

    Attributes:
        lower_bound: No schedule has a smaller value; None if the method gives no bound.
        status: "optimal" only on proof, otherwise "feasible".
        seconds: Time spent searching. Compiling is not counted.
        interrupted: A signal ended the search early.
        convergence: (seconds, value) at each improvement.
        changes: After `replan`, what differs from the earlier plan; otherwise None.
        then: The second objective, improved without giving up any of the first; or None.
    """

    schedule: Schedule = field(repr=False)
    objective: str
    value: float
    lower_bound: float | None
    status: str
    method: str
    seed: int
    seconds: float
    interrupted: bool = False
    convergence: Sequence[tuple[float, float]] = field(default=(), repr=False)
    changes: Sequence[Change] | None = field(default=None, repr=False)
    then: str | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """(value - lower_bound) / |value|: the most that any schedule could still gain."""
        if self.lower_bound is None:
            return None
        scale = abs(self.value) or abs(self.lower_bound)
        return (self.value - self.lower_bound) / scale if scale else 0.0

    def to_frame(self) -> "DataFrame":
        """Return the schedule as a pandas DataFrame."""
        return self.schedule.to_frame()

    def _repr_html_(self) -> str:
        facts = [self.status]
        if self.lower_bound is not None and self.status != "optimal":
            facts.append(f"lower bound {time_text(self.lower_bound)}")
        if self.changes is not None:
            facts.append(f"changes: {len(self.changes)}")
        found = f"{self.objective} = {time_text(self.value)} ({', '.join(facts)})"
        return schedule_html(self.schedule, f"{found}, by {self.method} in {self.seconds:.1f} s")


@dataclass(frozen=True, kw_only=True)
class Front:
    """Checked schedules of which none dominates another, sorted by the first objective.

    `values[i]` holds the objectives of `schedules[i]`. The other fields are as in `Result`.
    """

    schedules: Sequence[Schedule] = field(repr=False)
    objectives: Sequence[str]
    values: Sequence[tuple[float, ...]]
    method: str
    seed: int
    seconds: float
    interrupted: bool = False

    def to_frame(self) -> "DataFrame":
        """Return a pandas DataFrame with a column per objective. Row i is `schedules[i]`."""
        return data_frame(self.objectives, self.values)

    def _repr_html_(self) -> str:
        points = f"{len(self.values)} schedule{'s' * (len(self.values) != 1)}"
        caption = f"Front of {points}, by {self.method} in {self.seconds:.1f} s"
        rows = [(index, *values) for index, values in enumerate(self.values)]
        return table_html(caption, ["schedules[i]", *self.objectives], rows)
