"""Which operation each actual speaks for, and what it still has to say."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from drfjssp_pymoo.errors import Diagnostic, refusal, suggestion, warn
from drfjssp_pymoo.model.actuals import FAILED, MAX_CHOICES, NOT_STARTED, Actual, diagnosis
from drfjssp_pymoo.model.assignment import DONE, PLANNED, RUNNING, Assignment
from drfjssp_pymoo.model.dependence import Key
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.history import REPORTED, History, PastWork
from drfjssp_pymoo.model.identity import step_reference
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.phrases import at

_PROGRESS = {None: 0, NOT_STARTED: 1, FAILED: 2, RUNNING: 3, DONE: 4}
_MAX_ERRORS = 20


class Listed(NamedTuple):
    """What the actuals say of one operation. Each has its status, unless it tells of none."""

    failures: Sequence[Actual] = ()
    latest: Actual | None = None


class RecordBook:
    """Sorts actuals by operation. Rows of the plan that are gone have a negative position.

    Attributes:
        closed: The jobs that an actual has called done as a whole.
    """

    def __init__(
        self, instance: Instance, plan: Mapping[Key, Assignment], history: History, now: float
    ) -> None:
        self._instance, self._plan, self._history, self._now = instance, plan, history, now
        self._minute = UNITS_PER_HOUR[instance.unit] / 60  # spreadsheets drop the seconds
        self._steps: dict[str, dict[Key, str]] = defaultdict(dict)
        for job in instance.jobs:
            self._steps[job.name] = {(job.name, i): o.name for i, o in enumerate(job.operations, 1)}
        for key, row in plan.items():
            self._steps[row.job].setdefault(key, row.name)
        self._left: dict[str, list[PastWork]] = defaultdict(list)
        for work in history.work:
            if not work.is_in_plan:
                self._left[work.row.job].append(work)
        self.closed = {job.name for job in history.jobs if job.is_closed}
        self._by_key: dict[Key, list[Actual]] = defaultdict(list)
        self._silent: set[Key] = set()  # their actuals do not speak for their batch
        self._errors: list[Diagnostic] = []

    def listed(self, standing: Iterable[Actual], fresh: Iterable[Actual]) -> dict[Key, Listed]:
        """Return what is said of each operation.

        `fresh` actuals were made after the plan. `standing` ones may have been applied before.

        Raises:
            InputError: Lists the actuals that cannot be.
        """
        own, wholes = dict.fromkeys(fresh, True), []
        for actual, is_fresh in (dict.fromkeys(standing, False) | own).items():
            if self._is_possible(actual := self._with_status(actual)):
                if actual.operation is None:
                    wholes.append((actual, is_fresh))
                elif key := self._key(actual):
                    self._add(key, actual, is_fresh)
        for actual, is_fresh in wholes:
            self._add_job(actual, is_fresh)
        listed = {key: self._sorted_out(own) for key, own in self._by_key.items() if own}
        if self._errors:
            raise refusal(list(dict.fromkeys(self._errors))[:_MAX_ERRORS])
        return self._for_batches(listed) | listed

    def _error(self, actual: Actual, column: str, text: str) -> None:
        self._errors.append(diagnosis(actual, column, text))

    def _with_status(self, actual: Actual) -> Actual:
        if actual.status or (actual.start is None and actual.end is None):
            return actual
        is_over = actual.end is not None and actual.end <= self._now + TOLERANCE
        return replace(actual, status=DONE if is_over else RUNNING)

    def _is_possible(self, actual: Actual) -> bool:
        instance, n_errors = self._instance, len(self._errors)
        for column, time in (("start", actual.start), ("end", actual.end)):
            is_fact = column == "start" or actual.status != RUNNING
            if time is not None and is_fact and time > self._now + TOLERANCE:
                late = (
                    f"its {column}, {at(instance, time)}, is after now, {at(instance, self._now)}"
                )
                also = "empty it" if column == "start" else "set the status to running"
                self._error(actual, column, f"{late}; correct it, {also}, or give a later --now")
        if actual.job not in self._steps:
            if all(job.name != actual.job for job in self._history.jobs):
                unknown = f"there is no job {actual.job!r}.{suggestion(actual.job, self._steps)}"
                self._error(actual, "job", f"{unknown} Correct the name, or add the job")
            else:
                self._pass_over(actual)
            return False
        for kind, name in (("machine", actual.machine), ("worker", actual.worker)):
            known = [own.name for own in getattr(instance, f"{kind}s")]
            if name not in (None, *known) and all(
                name != getattr(row, kind) for row in self._plan.values()
            ):
                unknown = f"there is no {kind} {name!r}.{suggestion(name or '', known)}"
                remedy = "Correct the name, or list it with its kind in the table resources"
                self._error(actual, kind, f"{unknown} {remedy}")
        return len(self._errors) == n_errors

    def _pass_over(self, actual: Actual) -> None:
        """An actual of work that is only in the history. It is named if it tells something new."""
        is_timed = actual.operation and (actual.start is not None or actual.end is not None)
        if is_timed and not any(
            self._has_times_of(actual, work) for work in self._left[actual.job]
        ):
            gone = "this work has left the plan, and its history cannot be changed"
            warn(diagnosis(actual, "job", f"{gone}; delete the row"), level=6)

    def _key(self, actual: Actual) -> Key | None:
        steps, text = self._steps[actual.job], str(actual.operation)
        present = [name for key, name in steps.items() if key[1] > 0]
        named = [key for key, name in steps.items() if name == text == actual.operation]
        if len(named) > 1:
            remedy = f"write '{text} #1', '{text} #2' and so on"
            self._error(actual, "operation", f"the job has {len(named)} of this name; {remedy}")
            return None
        numbered = [
            key
            for key in steps
            if text == str(key[1] if present else -key[1])
            or (key[1] > 0 and text == step_reference(present, key[1]))
        ]
        if named or numbered:
            return (named or numbered)[0]
        if any(work.row.name == text.partition(" #")[0] for work in self._left[actual.job]):
            self._pass_over(actual)
            return None
        names = [step_reference(present, i + 1) for i in range(len(present))] or [*steps.values()]
        unknown = f"job {actual.job!r} has no operation {text!r}.{suggestion(text, names)}"
        self._error(actual, "operation", f"{unknown} Choose from: {', '.join(names[:MAX_CHOICES])}")
        return None

    def _add_job(self, actual: Actual, is_fresh: bool) -> None:
        """Its start is that of the job's first operation, and its end that of the last."""
        plan, job = self._plan, actual.job
        keys = sorted((key for key in self._steps[job] if key in plan or not plan), key=self._order)
        if actual.status == DONE and job in self.closed and not is_fresh:
            keys = [key for key in keys if key in plan and plan[key].status == DONE]
        if actual.status == FAILED:
            keys = [key for key in keys if key not in plan or plan[key].start < self._now]
        if actual.status == RUNNING:
            keys = [key for key in keys[:1] if key not in plan or plan[key].status != DONE]
        if actual.status == DONE:
            self.closed.add(job)
        if (actual.machine or actual.worker) and len(self._steps[job]) > 1:
            whole = "a row without an operation cannot name a machine or a worker"
            self._error(actual, "operation", f"{whole}; name the operation")
        last = max(keys, key=lambda key: plan[key].end if key in plan else key[1], default=None)
        for key in (key for key in keys if key not in self._by_key):
            start = actual.start if key == keys[0] else None
            has_end = key == last and (actual.status != RUNNING or len(self._steps[job]) == 1)
            self._add(
                key, replace(actual, start=start, end=actual.end if has_end else None), is_fresh
            )
            if actual.status != DONE:  # one sample that is missing or spoilt stops no batch
                self._silent.add(key)

    def _order(self, key: Key) -> tuple[float, int]:
        return self._plan[key].start if key in self._plan else 0, key[1]

    def _add(self, key: Key, actual: Actual, is_fresh: bool) -> None:
        """Keep an actual, unless it told of an attempt that has gone to the history since."""
        own, name = self._by_key[key], self._steps[key[0]][key]
        attempts = [
            work
            for work in self._left[key[0]]
            if (work.row.name or work.row.operation) == (name or abs(key[1]))
        ]
        if actual.status in (None, NOT_STARTED) or is_fresh:
            own.append(actual)
        elif actual.start is not None or actual.end is not None:
            own += [actual] * (not any(self._has_times_of(actual, work) for work in attempts))
        elif not any(
            work.evidence == REPORTED and (work.outcome == FAILED) == (actual.status == FAILED)
            for work in attempts
        ):
            own.append(actual)
        elif (row := self._plan.get(key)) and row.status == PLANNED and row.start < self._now:
            old = "it has no time, so it is taken for the earlier attempt at this operation"
            warn(diagnosis(actual, "status", f"{old}; give its start if it is not"), level=6)

    def _has_times_of(self, actual: Actual, work: PastWork) -> bool:
        pairs = (actual.start, work.row.start), (actual.end, work.row.end)
        return next(abs(own - other) < self._minute for own, other in pairs if own is not None)

    def _sorted_out(self, actuals: Sequence[Actual]) -> Listed:
        """An operation may be listed as it goes: running, then failed, then done."""
        failures = [actual for actual in actuals if actual.status == FAILED]
        latest: Actual | None = None
        for index, actual in enumerate(actuals):
            later = actuals[index + 1 :]
            if actual.status == FAILED or not all(
                self._follows(actual, failure, failure not in later) for failure in failures
            ):
                continue
            latest = actual if latest is None else self._merged(latest, actual)
        return Listed(failures, latest)

    def _follows(self, actual: Actual, failure: Actual, is_listed_later: bool) -> bool:
        """Whether an actual tells of a later attempt than a failure."""
        for own, other in (
            (actual.start, failure.start),
            (actual.end, failure.end) if actual.status == DONE else (None, None),
            (actual.start, None if failure.end is None else failure.end - self._minute * 2),
        ):
            if own is not None and other is not None:
                return own >= other + self._minute
        return is_listed_later

    def _merged(self, first: Actual, second: Actual) -> Actual:
        less, more = sorted((first, second), key=lambda actual: _PROGRESS[actual.status])
        columns = ["start", "machine", "worker", *(["end"] if less.status == more.status else [])]
        known = {c: getattr(less, c) for c in columns if getattr(more, c) is None}
        if less.status == more.status == DONE:
            for column in set(columns) - known.keys():
                if getattr(less, column) not in (None, getattr(more, column)):
                    twice = f"another row gives this operation another {column}"
                    self._error(more, column, f"{twice}; keep one, or mark the earlier as failed")
        if more.end is not None and (known.get("start") or more.end) > more.end:
            del known["start"]
        return replace(more, **known)

    def _for_batches(self, listed: Mapping[Key, Listed]) -> dict[Key, Listed]:
        """Return what one member says of its batch, for all members. Work that ran goes first."""
        speakers: dict[str | None, Listed] = {}
        for key, own in listed.items():
            if key in self._plan and key not in self._silent:
                label = self._plan[key].batch
                speakers[label] = max(speakers.get(label, own), own, key=_rank)
        return {
            key: speakers[row.batch]
            for key, row in self._plan.items()
            if row.batch and row.batch in speakers
        }


def _rank(listed: Listed) -> int:
    progress = _PROGRESS[listed.latest.status] if listed.latest else 0
    return max(progress, _PROGRESS[FAILED] if listed.failures else 0)
