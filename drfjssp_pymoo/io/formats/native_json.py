"""Native JSON: the whole model, with the model's own field names as keys."""

import dataclasses
from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from typing import Any, TypeVar

from drfjssp_pymoo.io.formats.history_json import history_record, read_history, read_start
from drfjssp_pymoo.io.formats.strict_json import (
    Record,
    array,
    json_bytes,
    plain,
    record,
    require_known_version,
)
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.model.actuals import Actual
from drfjssp_pymoo.model.changeovers import Changeover
from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Fixed, Mode, Operation
from drfjssp_pymoo.model.resources import Machine, Tool, Worker

Built = TypeVar("Built")

_LISTS = {"jobs", "operations", "machines", "workers", "attendance", "modes", "shifts", "downtime"}
_LISTS |= {"changeovers", "dated_shifts", "attendants", "actuals"}
_KEYS = {"from_": "from"}  # where Python does not allow the field its column's name
_NOT_STORED = {"unread", "_cells"}
_IN_VERSION_1: dict[type, set[str]] = {
    Instance: {"jobs", "machines", "workers", "name", "unit", "start", "now"},
    Job: {"name", "operations", "release", "due", "weight", "product"},
    Operation: {
        *("duration", "machines", "workers", "attendance"),
        *("name", "can_wait", "modes", "fixed"),
    },
    Mode: {"machine", "worker", "duration"},
    Fixed: {"machine", "worker", "start", "end"},
    Machine: {"name", "downtime", "power", "idle_power"},
    Worker: {"name", "shifts", "downtime", "cost"},
    Changeover: set(),
    Actual: set(),
}
_NEW_IN_VERSION_3 = {"tools", "helpers", "same_batch_as", "same_machine_as", "max_gap_from"}
_DERIVED_FROM_MODES = ("duration", "machines", "workers")


def read_native(document: Record, source: str, log: InputLog) -> Instance:
    require_known_version(document)
    values = _arguments(Instance, {k: v for k, v in document.items() if k != "format_version"})
    known: dict[str, Operation] = {}  # the jobs of a product repeat its operations

    def each(place: str, entries: list[Any], build: Callable[[str, Any], Built]) -> list[Built]:
        built = []
        for index, entry in enumerate(entries):
            with log.at(here := f"{place}[{index}]", within=source):
                built.append(build(here, entry))
        return built

    def operation(_: str, entry: object) -> Operation:
        if (key := repr(entry)) not in known:
            known[key] = _operation(entry)
        return known[key]

    def job(place: str, entry: object) -> Job | None:
        own = _arguments(Job, entry)
        operations = each(f"{place}.operations", own["operations"], operation)
        is_whole = len(operations) == len(own.pop("operations"))
        return Job(operations=operations, **own) if is_whole else None

    def flat(kind: type[Built], _: str, entry: object) -> Built:
        return kind(**_arguments(kind, entry))

    builders: dict[str, Callable[[str, Any], object]] = {
        "machines": partial(flat, Machine),
        "workers": partial(flat, Worker),
        "tools": partial(flat, Tool),
        "changeovers": partial(flat, Changeover),
        "actuals": partial(flat, Actual),
        "jobs": job,
    }
    for key, build in builders.items():
        values[key] = each(f"{source}, {key}", array(key, values.get(key, [])), build)
    with log.at(source):
        values["start"] = read_start(values.get("start"))
    if values.get("history") is not None:
        with log.at(f"{source}, history"):
            values["history"] = read_history(values["history"])
    log.stop_on_errors()
    return Instance(**values)


def _operation(entry: object) -> Operation:
    values = _arguments(Operation, entry)
    values["modes"] = [Mode(**_arguments(Mode, mode)) for mode in values.get("modes", [])]
    if values.get("fixed") is not None:
        values["fixed"] = Fixed(**_arguments(Fixed, values["fixed"]))
    return Operation(**values)


@cache
def _defaults(kind: type) -> dict[str, object]:
    """Return the default of each field that is stored, by the field's name."""
    return {f.name: f.default for f in dataclasses.fields(kind) if f.name not in _NOT_STORED}


def _arguments(kind: type, entry: object) -> Record:
    defaults = _defaults(kind)
    required = (name for name, default in defaults.items() if default is dataclasses.MISSING)
    fields = {_KEYS.get(name, name): name for name in defaults}
    values = record(f"the {kind.__name__.lower()}", entry, required, fields)
    for key in values:
        if key in _LISTS:
            array(key, values[key])
    return {fields[key]: value for key, value in values.items()}


def native_bytes(instance: Instance) -> bytes:
    operations = {id(op): op for job in instance.jobs for op in job.operations}.values()
    is_new = any(op.has_begun or _given(op).keys() & _NEW_IN_VERSION_3 for op in operations)
    is_new = is_new or any((instance.actuals, instance.history, instance.tools))
    version = 3 if is_new else 1 if _fits_version_1(instance) else 2
    values = {"format_version": version, "unit": instance.unit} | _stored(instance)
    jobs = values.pop("jobs")  # last, so that the short parts are seen first
    return json_bytes(values | {"jobs": jobs})


def _stored(value: Any) -> Any:
    """Return a part of the model as JSON values, without the fields that have their default."""
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, float):
        return plain(value)
    if isinstance(value, tuple):
        return [_stored(item) for item in value]
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, History):
        return history_record(value)
    return {_KEYS.get(name, name): _stored(own) for name, own in _given(value).items()}


def _fits_version_1(value: Any) -> bool:
    """Whether the first release can read a part of the model."""
    if isinstance(value, tuple):
        return all(map(_fits_version_1, value))
    if not dataclasses.is_dataclass(value):
        return True
    given, kind = _given(value), type(value)
    lacks_machine = isinstance(value, Operation) and not value.machines
    is_old = given.keys() <= _IN_VERSION_1[kind] and not lacks_machine
    return is_old and all(map(_fits_version_1, given.values()))


def _given(value: Any) -> Record:
    """Return the fields that neither have their default nor follow from the others."""
    derived = _DERIVED_FROM_MODES if isinstance(value, Operation) and value.modes else ()
    kind: type = type(value)
    return {
        name: getattr(value, name)
        for name, default in _defaults(kind).items()
        if name not in derived and getattr(value, name) != default
    }
