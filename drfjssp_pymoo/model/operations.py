"""An operation, the modes in which it can run, and the place to which it may be fixed."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import pairwise, product

from drfjssp_pymoo.errors import FieldError, InputError, whole_number
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.limits import MAX_BATCH, MAX_INTERVENTIONS
from drfjssp_pymoo.model.pickling import pickled_by_field
from drfjssp_pymoo.model.precedence import Reference, references
from drfjssp_pymoo.model.spans import Span

START = "start"
"""In `after`, no predecessor."""


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Mode:
    """One way to run an operation. `machine` or `worker` is None if it needs none."""

    machine: str | None
    worker: str | None
    duration: float

    def __post_init__(self) -> None:
        fields.assign(
            self,
            machine=fields.label_or_none("machine", self.machine),
            worker=fields.label_or_none("worker", self.worker),
            duration=fields.time("duration", self.duration),
        )


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Fixed:
    """Where and when an operation must run. `end` is needed only if it waits for its worker.

    `batch` and `attendants` are as in `Assignment`. No free operation joins a fixed run.
    """

    machine: str | None
    worker: str | None
    start: float
    end: float | None = None
    _: KW_ONLY
    batch: str | None = None
    attendants: Sequence[str] = ()

    def __post_init__(self) -> None:
        fields.assign(
            self,
            machine=fields.label_or_none("machine", self.machine),
            worker=fields.label_or_none("worker", self.worker),
            start=fields.time("a fixed start", self.start),
            end=None if self.end is None else fields.time("a fixed end", self.end),
            batch=fields.label_or_empty("batch", self.batch) or None,
            attendants=fields.attendants(self.attendants),
        )


@pickled_by_field
@dataclass(frozen=True)
class Operation:
    """A part of a job. It holds one machine throughout and one worker during its interventions.

    Give `duration`, `machines` and `workers`, where any machine goes with any worker. Or give
    `modes`, where only some pairs are eligible or the duration depends on the pair; the first
    three fields then hold the shortest duration and every resource that a mode names.

    Other operations of the job are referred to by name, or by position from 1.

    Attributes:
        machines: The eligible machines; none for desk work or, without workers too, a wait.
        workers: The eligible workers; none if the operation runs unattended.
        attendance: The interventions, as (from, to) after the start; none means throughout.
        can_wait: The last intervention may be put off. The machine stays blocked, and the
            operation ends that much later.
        fixed: Pins the operation. Its predecessors must be fixed too.
        after: Its predecessors. None means the operation before it; () or "start" means none.
        min_gap, max_gap: The least and most time from the end of each predecessor to its start.
            Without predecessors, from when the job is ready.
        family: What the machine is set up for. It decides changeovers and who may share a batch.
        max_batch: How many operations may share one run. They are of one family or, without a
            family, have the same product and position.
        extra_time: What each further member adds to the run.
        handover: Each intervention may be done by any eligible worker.
        same_worker_as: Operations that the same worker must start.
        other_worker_than: Operations none of whose workers may attend this one.
        can_pause: It runs only while its machine and its worker are both on shift, and holds
            both in between. It does not pause for downtime.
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
    after: Sequence[Reference] | None = None
    min_gap: float = 0
    max_gap: float | None = None
    family: str = ""
    max_batch: int = 1
    extra_time: float = 0
    handover: bool = False
    same_worker_as: Sequence[Reference] = ()
    other_worker_than: Sequence[Reference] = ()
    can_pause: bool = False

    def __post_init__(self) -> None:
        fields.assign(
            self,
            machines=() if self.machines is None else fields.labels("machine", self.machines),
            workers=fields.labels("worker", self.workers),
            attendance=fields.spans("attendance", self.attendance),
            modes=fields.items("modes", self.modes, Mode),
        )
        if self.modes:
            self._derive_from_modes()
        if not isinstance(self.name, str):
            raise InputError(f"an operation's name must be text, not {self.name!r}")
        fields.assign(
            self,
            duration=fields.time("duration", self.duration),
            # Without a worker there is nobody to wait for, and nothing to hand over.
            can_wait=fields.flag("can_wait", self.can_wait) and bool(self.workers),
            handover=fields.flag("handover", self.handover) and bool(self.workers),
            can_pause=fields.flag("can_pause", self.can_pause),
            min_gap=fields.time("min_gap", self.min_gap),
            max_gap=None if self.max_gap is None else fields.time("max_gap", self.max_gap),
            family=fields.label_or_empty("family", self.family),
            max_batch=whole_number("max_batch", self.max_batch, 1, MAX_BATCH),
            extra_time=fields.time("extra_time", self.extra_time),
            same_worker_as=references(self.same_worker_as),
            other_worker_than=references(self.other_worker_than),
        )
        if self.after is not None:
            fields.assign(self, after=tuple(r for r in references(self.after) if r != START))
        self._check_attendance()
        self._check_rules()
        self._check_fixed()

    def _derive_from_modes(self) -> None:
        if len(self._durations) < len(self.modes):
            raise InputError("two modes name the same machine and worker; keep one")
        if len({mode.worker is None for mode in self.modes}) > 1:
            raise InputError("some modes have a worker and some have none; give all or none one")
        if len({mode.machine is None for mode in self.modes}) > 1:
            raise InputError("some modes have a machine and some have none; give all or none one")
        derived = {
            "duration": min(mode.duration for mode in self.modes),
            "machines": tuple(
                dict.fromkeys(m.machine for m in self.modes if m.machine is not None)
            ),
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

    def _check_rules(self) -> None:
        if self.max_gap is not None and self.min_gap > self.max_gap:
            cause = f"min_gap {self.min_gap:g} is above max_gap {self.max_gap:g}"
            raise FieldError(f"{cause}; lower the one or raise the other", "min_gap")
        if self.can_pause and not self.is_attended_throughout and self.workers:
            cause = "can_pause is only for work that is unattended or attended throughout"
            raise FieldError(f"{cause}; remove it or the attendance", "can_pause")
        if self.can_pause and self.can_wait:
            raise FieldError("can_pause does not go with can_wait; keep one", "can_pause")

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
        # The end of a batch depends on its other members, and that of a pause on the shifts.
        if self.fixed.end is None and not self.fixed.batch and not self.can_pause:
            fields.assign(self, fixed=replace(self.fixed, end=round(start + duration, 9)))

    @cached_property
    def is_attended_throughout(self) -> bool:
        """Whether it has a worker from start to end, in every mode."""
        if len(self.attendance) != 1:
            return bool(self.workers) and not self.attendance
        longest = max((mode.duration for mode in self.modes), default=self.duration)
        start, end = self.attendance[0]
        return start == 0 and end >= longest - fields.TOLERANCE / 1000

    @cached_property
    def _durations(self) -> dict[tuple[str | None, str | None], float]:
        return {(mode.machine, mode.worker): mode.duration for mode in self.modes}

    def duration_on(self, machine: str | None, worker: str | None) -> float | None:
        """Return the duration with this machine and worker, or None if they are not eligible."""
        if self.modes:
            return self._durations.get((machine, worker))
        is_eligible = worker in (self.workers or (None,)) and machine in (self.machines or (None,))
        return self.duration if is_eligible else None

    def all_modes(self) -> Iterator[Mode]:
        """Yield every eligible pair, however the operation was given."""
        if self.modes:
            yield from self.modes
        else:
            machines: Sequence[str | None] = self.machines or (None,)
            workers: Sequence[str | None] = self.workers or (None,)
            for machine, worker in product(machines, workers):
                yield Mode(machine, worker, self.duration)
