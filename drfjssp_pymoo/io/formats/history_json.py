"""A plan's history as JSON, in result.json and in native JSON."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from drfjssp_pymoo.errors import InputError, whole_number
from drfjssp_pymoo.io.formats.strict_json import Record, array, record
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.history import History, IssuedTask, KnownJob, PastWork, Waiver

_ROW_KEYS = ("job", "operation", "machine", "worker", "start", "end")
_MORE_ROW_KEYS = ("name", "batch", "attendants", "helpers", "status")
_TIMES = {"release", "due", "weight", "start", "end", "time", "planned", "worked"}


def history_record(history: History) -> Record:
    """Return the history as JSON values. Fields that have their default are left out."""
    starts = {"start": history.start, "first_start": history.first_start}
    return {
        **{key: start and start.isoformat() for key, start in starts.items()},
        "now": history.now,
        "edition": history.edition,
        "set_ups": dict(history.set_ups),
        "waivers": list(map(_entry, history.waivers)),
        "jobs": list(map(_entry, history.jobs)),
        "work": [_entry(work) | {"row": _row(work.row)} for work in history.work],
        "tasks": list(map(_entry, history.tasks)),
    }


def _entry(item: NamedTuple) -> Record:
    defaults = item._field_defaults
    return {k: v for k, v in item._asdict().items() if k not in defaults or v != defaults[k]}


def _row(row: Assignment) -> Record:
    more = {key: value for key in _MORE_ROW_KEYS if (value := getattr(row, key))}
    return {key: getattr(row, key) for key in _ROW_KEYS} | more


def read_history(value: object) -> History:
    """The inverse of `history_record`."""
    stored = record("the history", value)

    def each(key: str, kind: Any) -> tuple[Any, ...]:
        required = [name for name in kind._fields if name not in kind._field_defaults]
        entries = (
            record(f"each of {key}", own, required) for own in array(key, stored.get(key, []))
        )
        return tuple(
            kind(**{k: _value(k, own[k]) for k in kind._fields if k in own}) for own in entries
        )

    return History(
        work=each("work", PastWork),
        jobs=each("jobs", KnownJob),
        tasks=each("tasks", IssuedTask),
        waivers=each("waivers", Waiver),
        set_ups=_families(record("set_ups", stored.get("set_ups", {}))),
        now=fields.time("now", stored.get("now", 0), signed=True),
        edition=whole_number("edition", stored.get("edition", 0)),
        start=read_start(stored.get("start")),
        first_start=read_start(stored.get("first_start")),
    )


def history_of_release(document: Record) -> History:
    """Return what a result.json without a history tells: its clock, and perhaps its set-ups."""
    instance = record("instance", document.get("instance", {}))
    set_ups = record("set_ups", document.get("set_ups", {}))
    families = record("families", set_ups.get("families", {}))
    return History(
        jobs=tuple(
            KnownJob(job, families=_value("families", own)) for job, own in families.items()
        ),
        set_ups=_families(record("machines", set_ups.get("machines", {}))),
        now=fields.time("now", instance.get("now", 0)),
        start=(start := read_start(instance.get("start"))),
        first_start=start,
    )


def read_start(value: Any) -> datetime | None:
    try:
        start = None if value is None else datetime.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(f"start must be like '2027-03-01T08:00', not {value!r:.60}") from None
    if start and start.tzinfo:
        raise InputError(f"start must be a local time without a zone, not {value!r:.60}")
    return start


def _families(by_machine: Mapping[str, object]) -> dict[str, str]:
    return {name: fields.label_or_empty("family", own) for name, own in by_machine.items()}


def _read_row(value: object) -> Assignment:
    row = record("a row", value, _ROW_KEYS)
    more = {key: row[key] for key in _MORE_ROW_KEYS if key in row}
    return Assignment(*(row[key] for key in _ROW_KEYS), **more)


_READERS: dict[str, Callable[[Any], object]] = {
    "row": _read_row,
    "families": lambda value: fields.items("families", array("families", value), str),
    "operation": lambda value: value and whole_number("operation", value, 1),
    "is_in_plan": bool,
    "is_closed": bool,
}


def _value(key: str, value: Any) -> Any:
    if key in _READERS:
        return _READERS[key](value)
    return (
        fields.time(key, value, signed=True) if key in _TIMES else fields.label_or_empty(key, value)
    )
