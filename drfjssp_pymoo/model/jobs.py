"""The work: jobs and their operations."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import pairwise, product

from drfjssp_pymoo.errors import InputError, number
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.limits import MAX_INTERVENTIONS, MAX_RATE
from drfjssp_pymoo.model.spans import Span


@dataclass(frozen=True, slots=True)
class Mode:
    """One way to run an operation. `worker` is None if it runs unattended."""

    machine: str
    worker: str | None
    duration: float

    def __post_init__(self) -> None:
        fields.assign(
            self,
            machine=fields.label("machine", self.machine),
            worker=None if self.worker is None else fields.label("worker", self.worker),
            duration=fields.time("duration", self.duration),
        )


@dataclass(frozen=True, slots=True)
class Fixed:
    """Where and when an operation must run. `end` is needed only if it waits for its worker."""

    machine: str
    worker: str | None
    start: float
    end: float | None = None

    def __post_init__(self) -> None:
        fields.assign(
            self,
            machine=fields.label("machine", self.machine),
            worker=None if self.worker is None else fields.label("worker", self.worker),
            start=fields.time("a fixed start", self.start),
            end=None if self.end is None else fields.time("a fixed end", self.end),
        )


@dataclass(frozen=True)
class Operation:
    """A step of a job. It holds one machine throughout and one worker during its interventions.

    Give `duration`, `machines` and `workers`, where any machine goes with any worker. Or give
    `modes`, where only some pairs are eligible or the duration depends on the pair; the first
    three fields then hold the shortest duration and every resource that a mode names.

    Attributes:
        workers: The eligible workers; none if the operation runs unattended.
        attendance: The interventions, as (from, to) after the start; none means throughout.
        can_wait: The last intervention may be put off. The machine stays blocked, and the
            operation ends that much later.
        fixed: Pins the operation. Fixed operations come first in their job.
    """

    duration: float = None  # type: ignore[assignment]  # derived where modes are given
    machines: Sequence[str] = ()
    workers: Sequence[str] = ()
    attendance: Sequence[Span] = ()
    _: KW_ONLY
    name: str = ""
    can_wait: bool = False
    modes: Sequence[Mode] = ()
    fixed: Fixed | None = None

    def __post_init__(self) -> None:
        fields.assign(
            self,
            machines=fields.labels("machine", self.machines),
            workers=fields.labels("worker", self.workers),
            attendance=fields.spans("attendance", self.attendance),
            modes=fields.items("modes", self.modes, Mode),
        )
        if self.modes:
            self._derive_from_modes()
        fields.assign(self, duration=fields.time("duration", self.duration))
        if not self.machines:
            raise InputError("an operation needs a machine; list at least one")
        if not isinstance(self.name, str):
            raise InputError(f"an operation's name must be text, not {self.name!r}")
        if not isinstance(self.can_wait, bool):
            raise InputError(f"can_wait must be true or false, not {self.can_wait!r}")
        # With nobody to wait for, nothing can be put off.
        fields.assign(self, can_wait=self.can_wait and bool(self.workers))
        self._check_attendance()
        self._check_fixed()

    def _derive_from_modes(self) -> None:
        if len(self._durations) < len(self.modes):
            raise InputError("two modes name the same machine and worker; keep one")
        if len({mode.worker is None for mode in self.modes}) > 1:
            raise InputError("some modes have a worker and some have none; give all or none one")
        derived = {
            "duration": min(mode.duration for mode in self.modes),
            "machines": tuple(dict.fromkeys(mode.machine for mode in self.modes)),
            "workers": tuple(dict.fromkeys(m.worker for m in self.modes if m.worker is not None)),
        }
        for name, value in derived.items():
            if getattr(self, name) not in (None, (), value):
                raise InputError(f"{name} contradicts the modes; leave it out")
        fields.assign(self, **derived)

    def _check_attendance(self) -> None:
        if not self.attendance:
            return
        if not self.workers:
            raise InputError("attendance is given but no worker; list workers or remove it")
        if len(self.attendance) > MAX_INTERVENTIONS:
            raise InputError(f"more than {MAX_INTERVENTIONS} interventions; split the operation")
        for (start, end), (next_start, next_end) in pairwise(self.attendance):
            if next_start < end - fields.TOLERANCE / 1000:
                raise InputError(
                    f"interventions {start:g}-{end:g} and {next_start:g}-{next_end:g} overlap; "
                    "join them into one"
                )
        start, end = self.attendance[-1]
        if end > self.duration + fields.TOLERANCE / 1000:
            raise InputError(
                f"intervention {start:g}-{end:g} ends after the operation, which lasts "
                f"{self.duration:g}; shorten it or raise the duration"
            )

    def _check_fixed(self) -> None:
        if self.fixed is None:
            return
        if not isinstance(self.fixed, Fixed):
            raise InputError(f"fixed must be a Fixed object, not {self.fixed!r}")
        machine, worker, start = self.fixed.machine, self.fixed.worker, self.fixed.start
        duration = self.duration_on(machine, worker)
        if duration is None:
            raise InputError(
                f"the operation is fixed to machine {machine!r} with worker {worker!r}, "
                "which is not eligible; choose an eligible pair"
            )
        if self.fixed.end is None:
            fields.assign(self, fixed=Fixed(machine, worker, start, round(start + duration, 9)))

    @cached_property
    def _durations(self) -> dict[tuple[str, str | None], float]:
        return {(mode.machine, mode.worker): mode.duration for mode in self.modes}

    def duration_on(self, machine: str, worker: str | None) -> float | None:
        """Return the duration with this machine and worker, or None if they are not eligible."""
        if self.modes:
            return self._durations.get((machine, worker))
        eligible = worker in self.workers if self.workers else worker is None
        return self.duration if eligible and machine in self.machines else None

    def all_modes(self) -> Iterator[Mode]:
        """Yield every eligible pair, however the operation was given."""
        if self.modes:
            yield from self.modes
        else:
            workers: Sequence[str | None] = self.workers or (None,)
            for machine, worker in product(self.machines, workers):
                yield Mode(machine, worker, self.duration)


@dataclass(frozen=True)
class Job:
    """A chain of operations that starts no earlier than `release`.

    `product` only labels the job; jobs count as identical when their data are.
    """

    name: str
    operations: Sequence[Operation]
    _: KW_ONLY
    release: float = 0
    due: float | None = None
    weight: float = 1
    product: str = ""

    def __post_init__(self) -> None:
        fields.assign(self, name=fields.label("job", self.name))
        who = f"job {self.name!r}"
        fields.assign(
            self,
            operations=fields.items(f"{who}: operations", self.operations, Operation),
            release=fields.time(f"{who}: release", self.release),
            due=None if self.due is None else fields.time(f"{who}: due", self.due, signed=True),
            weight=number(f"{who}: weight", self.weight, 0, MAX_RATE),
            product=self.product if self.product == "" else fields.label("product", self.product),
        )
        if not self.operations:
            raise InputError(f"{who} has no operations; add one or remove the job")
        for position, (first, second) in enumerate(pairwise(self.operations), 2):
            if second.fixed and not first.fixed:
                raise InputError(
                    f"{who}: operation {position} is fixed but the one before it is not; "
                    "fix that one too"
                )
