"""An operation, the modes in which it can run, and the place to which it may be fixed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Any

from drfjssp_pymoo.errors import FieldError, InputError, one_of
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import PLANNED, ROW_STATUSES
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.limits import MAX_INTERVENTIONS
from drfjssp_pymoo.model.pickling import pickled_by_field
from drfjssp_pymoo.model.precedence import Reference
from drfjssp_pymoo.model.rules import Kind, Rule, check_rules, documents_rules
from drfjssp_pymoo.model.spans import Span

START = "start"
"""In `after`, no predecessor."""
RELEASE = "release"
"""In `max_gap_from`, the job's release."""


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

    The keyword fields are as in `Assignment`. No free operation joins a fixed run.
    Work that is running or done needs its `end`, and may lie before time 0.
    """

    machine: str | None
    worker: str | None
    start: float
    end: float | None = None
    _: KW_ONLY
    batch: str | None = None
    attendants: Sequence[str] = ()
    status: str = PLANNED
    helpers: Sequence[str] = ()

    def __post_init__(self) -> None:
        has_begun = one_of("status", self.status, ROW_STATUSES) != PLANNED
        has_end = has_begun or self.end is not None
        fields.assign(
            self,
            machine=fields.label_or_none("machine", self.machine),
            worker=fields.label_or_none("worker", self.worker),
            start=fields.time("a fixed start", self.start, signed=has_begun),
            end=fields.time("a fixed end", self.end, signed=has_begun) if has_end else None,
            batch=fields.label_or_empty("batch", self.batch) or None,
            attendants=fields.people("attendants", self.attendants),
            helpers=fields.people("helpers", self.helpers),
        )
        if has_begun and (self.end or 0) < self.start:
            raise InputError("work that has begun ends before it starts; correct one of the two")


@documents_rules
@pickled_by_field
@dataclass(frozen=True)
class Operation:
    """A part of a job. It holds one machine throughout and one worker during its interventions.

    Give `duration`, `machines` and `workers`, where any machine goes with any worker. Or give
    `modes`, where only some pairs are eligible or the duration depends on the pair; the first
    three fields then hold the shortest duration and every resource that a mode names.

    Other operations of the job are referred to by name, or by position from 1. `after=None` is
    the operation before, and `after=()` is none.

    Attributes:
        machines: The eligible machines; none for desk work or, without workers too, a wait.
        workers: The eligible workers; none if the operation runs unattended.
        attendance: The interventions, as (from, to) after the start; none means throughout.
        fixed: Pins the operation, or says that it has begun.
    """

    duration: float = None  # type: ignore[assignment]  # derived where modes are given
    machines: Sequence[str] = ()
    workers: Sequence[str] = ()
    attendance: Sequence[Span] = ()
    _: KW_ONLY
    name: str = ""
    can_wait: bool = Rule(Kind.FLAG, False, Feature.CAN_WAIT, shared_by_batch=True).field(
        "The last intervention may wait for the worker, overnight for instance. The machine stays "
        "blocked, and the operation ends that much later."
    )
    modes: Sequence[Mode] = ()
    fixed: Fixed | None = None
    after: Sequence[Reference] | None = Rule(Kind.OPERATIONS, None, plural="branches").field(
        "The operations that must end first. Empty: the one before. start: none. Two tests after "
        "one preparation run in parallel."
    )
    min_gap: float = Rule(Kind.DURATION, 0.0, Feature.MIN_GAP).field(
        "The least time from the end of each of those to its start, to cool down for instance. "
        "Without any, it counts from when the job is ready."
    )
    max_gap: float | None = Rule(Kind.DURATION, None, Feature.MAX_GAP, is_upper_limit=True).field(
        "The most time, counted as min_gap is: 24 h if a solution keeps for a day."
    )
    family: str = Rule(Kind.FAMILY, "", shared_by_batch=True).field(
        "What the machine is set up for, such as a method. It decides changeovers and batches."
    )
    max_batch: int = Rule(Kind.BATCH_SIZE, 1, Feature.BATCHES, shared_by_batch=True).field(
        "How many operations may share one run. They are of one family or, without a family, have "
        "the same product and position. Empty: 1."
    )
    extra_time: float = Rule(Kind.DURATION, 0.0, shared_by_batch=True).field(
        "What each further member adds to a shared run, such as 20 min."
    )
    handover: bool = Rule(Kind.FLAG, False, shared_by_batch=True).field(
        "Each intervention may be done by any of its workers."
    )
    same_worker_as: Sequence[Reference] = Rule(Kind.OPERATIONS, (), Feature.SAME_WORKER).field(
        "The operations that the same person must start, such as the preparation."
    )
    other_worker_than: Sequence[Reference] = Rule(Kind.OPERATIONS, (), Feature.OTHER_WORKER).field(
        "The operations none of whose people may attend this one. For a review, name the test."
    )
    can_pause: bool = Rule(Kind.FLAG, False, Feature.PAUSES, shared_by_batch=True).field(
        "It stops while its machine or its worker is off shift, and holds both. It does not pause "
        "for downtime. Not with interventions or can_wait."
    )
    max_gap_from: Sequence[Reference] = Rule(Kind.OPERATIONS, ()).field(
        "Earlier operations, or the word release. max_gap then counts from the first of these to "
        "end, and not from the step before."
    )
    same_machine_as: Sequence[Reference] = Rule(Kind.OPERATIONS, (), Feature.SAME_MACHINE).field(
        "The operations that the same machine must do, such as the first weighing."
    )
    same_batch_as: Sequence[Reference] = Rule(Kind.OPERATIONS, (), Feature.SAME_BATCH).field(
        "An earlier operation whose run holds exactly the same jobs, such as the seeding of a "
        "plate that is read here."
    )
    tools: Sequence[str] = Rule(Kind.TOOLS, (), Feature.TOOLS, shared_by_batch=True).field(
        "What it holds from start to end besides its machine. A batch holds it once."
    )
    helpers: Sequence[Sequence[str]] = Rule(
        Kind.ROLES, (), Feature.HELPERS, shared_by_batch=True
    ).field(
        "Further people, such as a witness. They attend every intervention beside the worker, and "
        "stay for the whole run. Not with can_pause."
    )
    _original: InitVar[Any] = fields.ORIGINAL

    def __post_init__(self, original: "Operation | None") -> None:
        fields.assign(
            self,
            machines=() if self.machines is None else fields.labels("machine", self.machines),
            workers=fields.labels("worker", self.workers),
            attendance=fields.spans("attendance", self.attendance),
            modes=fields.items("modes", self.modes, Mode),
        )
        if self.modes:
            self._derive_from_modes(original)
        if not isinstance(self.name, str):
            raise InputError(f"an operation's name must be text, not {self.name!r}")
        fields.assign(self, duration=fields.time("duration", self.duration))
        check_rules(self)
        if not self.workers:  # there is nobody to wait for, and nothing to hand over
            fields.assign(self, can_wait=False, handover=False)
        if self.after:
            fields.assign(self, after=tuple(own for own in self.after if own != START))
        self._check_attendance()
        self._check_combinations()
        self._check_fixed(original)

    def _derive_from_modes(self, original: "Operation | None") -> None:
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
            if getattr(self, name) not in (None, (), value, getattr(original, name, None)):
                raise InputError(f"{name} contradicts the modes; leave it out, or change the modes")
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

    def _check_combinations(self) -> None:
        if self.max_gap_from and self.max_gap is None:
            cause = "max_gap_from is given but no max_gap"
            raise FieldError(f"{cause}; give the most time, or remove it", "max_gap_from")
        if self.max_gap is not None and self.min_gap > self.max_gap and not self.max_gap_from:
            cause = f"min_gap {self.min_gap:g} is above max_gap {self.max_gap:g}"
            raise FieldError(f"{cause}; lower the one or raise the other", "min_gap")
        if self.can_pause and not self.is_attended_throughout and self.workers:
            cause = "can_pause is only for work that is unattended or attended throughout"
            raise FieldError(f"{cause}; remove it or the attendance", "can_pause")
        if self.can_pause and self.can_wait:
            raise FieldError("can_pause does not go with can_wait; keep one", "can_pause")
        if self.helpers and not self.workers:
            cause = "helpers are given but no worker"
            raise FieldError(f"{cause}; move one of the roles to workers", "helpers")
        if self.helpers and self.can_pause:
            raise FieldError("can_pause does not go with helpers; keep one", "can_pause")

    def _check_fixed(self, original: "Operation | None") -> None:
        if self.fixed is None:
            return
        if not isinstance(self.fixed, Fixed):
            raise InputError(f"fixed must be a Fixed object, not {self.fixed!r}")
        if self.has_begun:
            return
        machine, worker = self.fixed.machine, self.fixed.worker
        if self.duration_on(machine, worker) is None:
            raise InputError(
                f"the operation is fixed to machine {machine!r} with worker {worker!r}, "
                "which is not eligible; choose an eligible pair"
            )
        if len(self.fixed.helpers) != len(self.helpers):
            counts = f"{len(self.fixed.helpers)} helpers, but has roles for {len(self.helpers)}"
            raise InputError(f"the operation is fixed with {counts}; name one for each role")
        # An end that followed from the original's duration must follow from the new one.
        stale = original._derived_end() if original and original.fixed is self.fixed else None
        if self.fixed.end in (None, stale):
            fields.assign(self, fixed=replace(self.fixed, end=self._derived_end()))

    def _derived_end(self) -> float | None:
        """The end of a batch depends on its other members, and that of a pause on the shifts."""
        if not (fixed := self.fixed) or fixed.batch or self.can_pause:
            return None
        return round(fixed.start + (self.duration_on(fixed.machine, fixed.worker) or 0), 9)

    @property
    def has_begun(self) -> bool:
        """Whether it is running or done. No rule then binds it."""
        return self.fixed is not None and self.fixed.status != PLANNED

    def has_overtaken(self, predecessor: "Operation") -> bool:
        """Whether it has begun, and yet its predecessor has not, or ends later."""
        if not (self.fixed and self.has_begun):
            return False
        return not (predecessor.fixed and predecessor.has_begun) or (
            (predecessor.fixed.end or 0) > (self.fixed.end or 0)
        )

    @cached_property
    def is_attended_throughout(self) -> bool:
        """Whether it has a worker from start to end, in every mode."""
        if len(self.attendance) != 1:
            return bool(self.workers) and not self.attendance
        longest = max((mode.duration for mode in self.modes), default=self.duration)
        start, end = self.attendance[0]
        return start == 0 and end >= longest - fields.TOLERANCE / 1000

    @cached_property
    def tool_units(self) -> Mapping[str, int]:
        """How many units it holds of each tool."""
        return Counter(self.tools)

    @cached_property
    def people(self) -> Sequence[str]:
        """Those who are eligible as its worker or as a helper."""
        roles = (self.workers, *self.helpers)
        return tuple(dict.fromkeys(name for role in roles for name in role))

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
