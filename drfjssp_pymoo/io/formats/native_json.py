"""Native JSON: the whole model, with the model's own field names as keys."""

import dataclasses
from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from typing import Any, TypeVar

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.faults import FaultLog, shown
from drfjssp_pymoo.io.formats.strict_json import (
    FORMAT_VERSION,
    Record,
    array,
    json_bytes,
    plain,
    record,
    require_known_version,
)
from drfjssp_pymoo.model.instance import Instance, Machine, Worker
from drfjssp_pymoo.model.jobs import Fixed, Job, Mode, Operation

Built = TypeVar("Built")

_LISTS = {"jobs", "operations", "machines", "workers", "attendance", "modes", "shifts", "downtime"}
_DERIVED_FROM_MODES = ("duration", "machines", "workers")


def read_native(document: Record, source: str, log: FaultLog) -> Instance:
    require_known_version(document)
    values = _arguments(Instance, {k: v for k, v in document.items() if k != "format_version"})
    known: dict[str, Operation] = {}  # the jobs of a product repeat its operations

    def each(place: str, entries: list[Any], build: Callable[[str, Any], Built]) -> list[Built]:
        built = []
        for index, entry in enumerate(entries):
            with log.at(here := f"{place}[{index}]"):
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

    def resource(kind: type[Built], _: str, entry: object) -> Built:
        return kind(**_arguments(kind, entry))

    builders: dict[str, Callable[[str, Any], object]] = {
        "machines": partial(resource, Machine),
        "workers": partial(resource, Worker),
        "jobs": job,
    }
    for key, build in builders.items():
        values[key] = each(f"{source}, {key}", values.get(key, []), build)
    with log.at(source):
        values["start"] = _start(values.get("start"))
    log.stop_if_faulty()
    return Instance(**values)


def _operation(entry: object) -> Operation:
    values = _arguments(Operation, entry)
    values["modes"] = [Mode(**_arguments(Mode, mode)) for mode in values.get("modes", [])]
    if values.get("fixed") is not None:
        values["fixed"] = Fixed(**_arguments(Fixed, values["fixed"]))
    return Operation(**values)


def _start(value: Any) -> datetime | None:
    try:
        return None if value is None else datetime.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(f"start must be like '2027-03-01T08:00', not {shown(value)}") from None


@cache
def _defaults(kind: type) -> dict[str, object]:
    return {field.name: field.default for field in dataclasses.fields(kind)}


def _arguments(kind: type, entry: object) -> Record:
    defaults = _defaults(kind)
    required = (name for name, default in defaults.items() if default is dataclasses.MISSING)
    values = record(f"the {kind.__name__.lower()}", entry, required, defaults)
    for key in values:
        if key in _LISTS:
            array(key, values[key])
    return dict(values)


def native_bytes(instance: Instance) -> bytes:
    values = {"format_version": FORMAT_VERSION, "unit": instance.unit} | _stored(instance)
    jobs = values.pop("jobs")  # last, so that the short parts are seen first
    return json_bytes(values | {"jobs": jobs})


def _stored(value: Any) -> Any:
    """Return a part of the model as JSON values, without the fields that have their default."""
    if isinstance(value, str | bool | None):
        return value
    if isinstance(value, float):
        return plain(value)
    if isinstance(value, tuple):
        return [_stored(item) for item in value]
    if isinstance(value, datetime):
        return value.isoformat()
    derived = _DERIVED_FROM_MODES if isinstance(value, Operation) and value.modes else ()
    kind: type = type(value)
    return {
        name: _stored(getattr(value, name))
        for name, default in _defaults(kind).items()
        if name not in derived and getattr(value, name) != default
    }
