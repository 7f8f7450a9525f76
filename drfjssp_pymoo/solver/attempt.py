"""One call of `solve`: its limits, its best result so far, and the thread that watches both."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from drfjssp_pymoo.errors import listener, warnings_to
from drfjssp_pymoo.kernels.jit import Abandoned, abandoned_when, without_compiling, working_clock
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.result import ProgressEvent
from drfjssp_pymoo.model.schedule import Schedule

Progress = Callable[[float, float, float | None], object]
OnProgress = Callable[[ProgressEvent], object]

_POLL_SECONDS = 0.04
_GRACE_POLLS = 3
_SECONDS_TO_CHECK_AN_OPERATION = 5e-5


@dataclass
class Attempt:
    """A search writes what it finds here; `watch` ends it on time, or on request."""

    time_limit: float | None
    generations: int | None
    seed: int
    warm_start: Sequence[Assignment] | None
    started: float = field(default_factory=working_clock)
    halt: threading.Event = field(default_factory=threading.Event)
    interrupted: bool = False
    fraction: float = 0.0
    reserve: float = 0.0
    lower_bound: float | None = None
    convergence: list[tuple[float, float]] = field(default_factory=list)
    best: Callable[[], Sequence[Schedule]] | None = None
    """Decodes the best schedule, or the front. Most are replaced before anyone asks."""
    incumbent: tuple[float, Callable[[], Schedule]] | None = None
    """The best value and its decoder, as one pair, since another thread reads them."""
    closest: tuple[float, Callable[[], Schedule]] | None = None
    """The least violation above 0, and a call that raises it as an InfeasibleError."""
    may_hang: bool = False
    """The search is inside another library's solver, which is told to stop but not waited for."""

    @property
    def elapsed(self) -> float:
        return working_clock() - self.started

    @property
    def remaining(self) -> float:
        if self.time_limit is None:
            return math.inf
        return max(0, self.time_limit - min(self.reserve, self.time_limit / 2) - self.elapsed)

    @property
    def is_over(self) -> bool:
        return self.halt.is_set() or self.remaining == 0

    @property
    def has_begun(self) -> bool:
        """Whether there is something to report, be it a schedule or the rules that were broken."""
        return bool(self.best or self.closest)

    @property
    def value(self) -> float | None:
        return self.convergence[-1][1] if self.convergence else None

    def reserve_for(self, operations: int) -> None:
        """Leave time at the end to decode and check this many operations."""
        self.reserve = operations * _SECONDS_TO_CHECK_AN_OPERATION

    def part(self, share: float) -> "Attempt":
        """An attempt that starts now, has a share of the limits, and halts with this one."""
        return replace(
            self,
            time_limit=self.time_limit and max(1e-3, min(share * self.time_limit, self.remaining)),
            generations=self.generations and math.ceil(share * self.generations),
            started=working_clock(),
            reserve=0.0,
        )

    def offer(self, value: float, decode: Callable[[], Schedule]) -> None:
        """Keep a schedule if it is no worse than the best so far."""
        if self.value is None or value <= self.value:
            self.best, self.incumbent = lambda: [decode()], (value, without_compiling()(decode))
        if self.value is None or value < self.value:
            self.convergence.append((round(self.elapsed, 4), value))

    def miss(self, violation: float, decode: Callable[[], Schedule]) -> None:
        """Note a chromosome that breaks a rule. If none keeps them all, the closest is shown."""
        if self.closest is None or violation < self.closest[0]:
            self.closest = violation, decode

    def event(self) -> ProgressEvent:
        seconds, (value, decode) = self.elapsed, self.incumbent or (self.value, None)
        share = min(1, max(self.fraction, seconds / self.time_limit if self.time_limit else 0))
        return ProgressEvent(
            seconds=seconds, share=share, value=value, lower_bound=self.lower_bound, _decode=decode
        )

    def watch(
        self, search: Callable[[], None], progress: OnProgress, stop: threading.Event | None
    ) -> Sequence[Schedule]:
        """Run the search on a thread of its own. Return its best schedule, its front, or nothing.

        This thread stays in Python, so it sees signals and the clock while the other is inside a
        solver. A search that does not end soon after it is told to is abandoned: it unwinds at
        its next evaluation or compiled routine, and this call waits for that.
        """
        failures: list[BaseException] = []
        abandoned, on_warning = threading.Event(), listener.get()

        def guarded() -> None:
            try:
                with warnings_to(on_warning), abandoned_when(abandoned.is_set), suppress(Abandoned):
                    search()
            except BaseException as failure:
                failures.append(failure)

        worker = threading.Thread(target=guarded, name="drfjssp-search", daemon=True)
        worker.start()
        try:
            self._follow(worker, progress, stop)
        finally:
            self.halt.set()
            abandoned.set()
            worker.join(0 if self.may_hang else None)
        if failures:
            raise failures[0]
        with without_compiling():
            return self.best() if self.best else ()

    def _follow(
        self, worker: threading.Thread, progress: OnProgress, stop: threading.Event | None
    ) -> None:
        """Report progress until the worker ends, or is overdue and need not be waited for."""
        polls_overdue = 0
        while True:
            worker.join(_POLL_SECONDS)
            has_ended = not worker.is_alive()  # first, so that the last event misses nothing
            progress(self.event())
            self.interrupted = stop is not None and stop.is_set()
            if self.interrupted or self.is_over:
                self.halt.set()
                polls_overdue += 1
            is_overdue = polls_overdue > _GRACE_POLLS and (self.has_begun or self.interrupted)
            if is_overdue or has_ended:
                return


def reporter(progress: Progress | None, on_progress: OnProgress | None) -> OnProgress:
    """Return one function that serves both callbacks."""

    def report(event: ProgressEvent) -> None:
        if progress:
            progress(event.seconds, event.share, event.value)
        if on_progress is not None:  # without a schedule, the value is of some end of a front
            on_progress(event if event._decode else replace(event, value=None))

    return report


def up_to(share: float, report: OnProgress) -> OnProgress:
    """Report a first phase as this share of the whole."""
    return lambda event: report(replace(event, share=event.share * share))
