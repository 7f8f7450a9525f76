"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.schedule import Schedule

GIVEN = "given"
"""The method of a result whose schedule came from a file."""


def meets(value: float, bound: float) -> bool:
    """Whether a bound proves a value optimal. One above the value is wrong, and proves nothing."""
    return abs(value - bound) <= 3e-7 + 1e-13 * abs(value)  # they may be rounded differently


@dataclass(frozen=True, kw_only=True)
class Change:
    """How a replanned operation differs from the earlier plan.

    `kind` is one of: moved, added, cancelled, restarted (new downtime hit it while it ran),
    resized (it starts as before, but ends at another time).
    """

    kind: str
    before: Assignment | None
    after: Assignment | None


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
