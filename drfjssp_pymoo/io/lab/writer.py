"""From an instance to the rows of the lab tables."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any

from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.lab.calendars import DAY_OFF
from drfjssp_pymoo.io.lab.resources import natural_order
from drfjssp_pymoo.io.spreadsheet.columns import LAB_TABLES
from drfjssp_pymoo.io.spreadsheet.csv_files import decimal_text
from drfjssp_pymoo.io.spreadsheet.dates import WEEKDAYS
from drfjssp_pymoo.io.spreadsheet.table import NOTHING
from drfjssp_pymoo.io.spreadsheet.values import DAY, HOUR
from drfjssp_pymoo.model.actuals import Actual
from drfjssp_pymoo.model.changeovers import Changeover
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import AT_RELEASE, Job
from drfjssp_pymoo.model.operations import RELEASE, START, Operation
from drfjssp_pymoo.model.resources import Resource, Tool, has_shifts, kind_name
from drfjssp_pymoo.model.rules import Kind, rules_of
from drfjssp_pymoo.model.spans import Span
from drfjssp_pymoo.model.sums import sum_text

Rows = list[list[object]]
"""A header, then the data."""
_Record = dict[str, object]

_LONGEST_CALENDAR = 1e6  # hours; later times stay numbers


def lab_tables(instance: Instance, *, single: bool = False) -> dict[str, Rows]:
    """Return the tables that have rows. With `single`, the operations name their jobs."""
    routes = {job.product: job for job in instance.jobs}
    by_product = not single and all(
        job.product and _unpinned(job) == _unpinned(routes[job.product]) for job in instance.jobs
    )
    has_steps = any(map(_needs_steps, instance.jobs))
    tables: dict[str, list[_Record]] = {}
    if by_product:
        tables["operations"] = [
            {"product": product} | row
            for product, job in routes.items()
            for row in _route(job, instance, has_steps=has_steps)
        ]
        tables["jobs"] = [_names(job) | _terms(job, instance) for job in instance.jobs]
    else:
        tables["operations"] = [
            _names(job) | row | _terms(job, instance)
            for job in instance.jobs
            for row in _route(job, instance, has_steps=has_steps)
        ]
    tables["shifts"] = list(_shifts(instance))
    tables["downtime"] = list(_downtime(instance))
    tables["resources"] = _resources(instance)
    tables["changeovers"] = [_changeover(changeover) for changeover in instance.changeovers]
    tables["fixed"] = [row for job in instance.jobs for row in _fixed(job, instance)]
    tables["actuals"] = [_actual(actual, instance) for actual in instance.actuals]
    return {name: _rows(name, records) for name, records in tables.items() if records}


def _rows(table: str, records: list[_Record]) -> Rows:
    """Leave out the optional columns that are empty throughout."""
    needed = {choice[0] for choice in LAB_TABLES[table].required}
    if records[0].get("step"):
        needed.add("operation")  # without it, the steps would serve as names
    header = [k for k in records[0] if k in needed or any(r[k] not in (None, "") for r in records)]
    return [list(header), *([record[key] for key in header] for record in records)]


def _unpinned(job: Job) -> list[Operation]:
    return [replace(op, fixed=None) if op.fixed else op for op in job.operations]


def _needs_steps(job: Job) -> bool:
    """Whether the order of the rows would not say it all, or the names would seem to deny it."""
    names = [operation.name for operation in job.operations if operation.name]
    has_numbers = any(re.fullmatch(r"[a-z#. -]*[\d.,]+", name.lower()) for name in names)
    return has_numbers or len(set(names)) < len(names) or any(op.modes for op in job.operations)


def _names(job: Job) -> _Record:
    return {"job": job.name, "product": job.product}


def _terms(item: Any, instance: Instance) -> _Record:
    """Return the cell of each rule of a job or an operation. One that has its default is empty."""
    spellings: dict[Kind, Callable[[Any], object]] = {
        Kind.FLAG: _yes,
        Kind.RATE: _number,
        Kind.DURATION: _hours,
        Kind.MOMENT: lambda hours: moment_cell(hours, instance),
        Kind.JOBS: "|".join,
        Kind.TOOLS: sum_text,
        Kind.ROLES: lambda roles: sum_text(map("|".join, roles)),
    }
    cells: _Record = dict.fromkeys(rules := rules_of(item.__class__))
    for name, rule in rules.items():
        if (value := getattr(item, name)) != rule.default:
            cells[name] = spellings[rule.kind](value) if rule.kind in spellings else value
    return cells


def _route(job: Job, instance: Instance, *, has_steps: bool) -> Iterator[_Record]:
    names = [operation.name for operation in job.operations]
    counts = Counter(names)

    def references(indices: Sequence[int]) -> str:
        def is_plain(name: str) -> bool:
            return counts[name] == 1 and "|" not in name and name not in ("", START, *NOTHING)

        return "|".join(
            RELEASE if i == AT_RELEASE else names[i] if is_plain(names[i]) else str(i + 1)
            for i in indices
        )

    for index, op in enumerate(job.operations):
        rules = {"attendance": "|".join(map(_range, op.attendance))} | _terms(op, instance)
        for column, links in job.links.items():
            if rules[column] is not None:  # only `after` can be given and yet name nothing
                rules[column] = references(links[index]) or START
        for duration, machines, workers in _alternatives(op):
            yield {
                "step": index + 1 if has_steps else None,
                "operation": op.name,
                "duration": _hours(duration),
                "machines": "|".join(machines),
                "workers": "|".join(workers),
            } | rules


def _alternatives(operation: Operation) -> list[tuple[float, Sequence[str], Sequence[str]]]:
    """Return a duration with its machines and workers for each row, in few rows."""
    if not operation.modes:
        return [(operation.duration, operation.machines, operation.workers)]
    workers: dict[tuple[float, str], list[str]] = defaultdict(list)
    for mode in operation.modes:
        workers[mode.duration, mode.machine or ""].append(mode.worker or "")
    machines: dict[tuple[float, tuple[str, ...]], list[str]] = defaultdict(list)
    for (duration, machine), own in workers.items():
        machines[duration, tuple(own)].append(machine)
    return [(duration, own, staff) for (duration, staff), own in machines.items()]


def _changeover(changeover: Changeover) -> _Record:
    return {
        "machines": "|".join(changeover.machines),
        "from": changeover.from_,
        "to": changeover.to,
        "duration": _hours(changeover.duration),
        "attended": _yes(changeover.attended),
    }


def _fixed(job: Job, instance: Instance) -> Iterator[_Record]:
    for position, operation in enumerate(job.operations, 1):
        if fixed := operation.fixed:
            yield {
                "job": job.name,
                "operation": position,
                "machine": fixed.machine,
                "worker": fixed.worker,
                "start": moment_cell(fixed.start, instance),
                "end": None if fixed.end is None else moment_cell(fixed.end, instance),
                "name": operation.name,
                "batch": fixed.batch,
                "attendants": "|".join(fixed.attendants),
                "helpers": "|".join(fixed.helpers),
            }


def _actual(actual: Actual, instance: Instance) -> _Record:
    times = {"start": actual.start, "end": actual.end}
    return {
        "job": actual.job,
        "operation": actual.operation,
        "status": actual.status,
        **{
            key: None if time is None else moment_cell(time, instance)
            for key, time in times.items()
        },
        "machine": actual.machine,
        "worker": actual.worker,
    }


def _yes(flag: bool) -> str | None:
    return "yes" if flag else None


def _number(value: float) -> float | str:
    """Spreadsheets keep fifteen digits and our CSV nine decimals; text keeps all."""
    return value if float(f"{value:.15g}") == round(value, 9) == value else decimal_text(value)


def _hours(hours: float) -> float | str:
    number = _number(hours)
    if isinstance(number, str) and hours > 0 and (minutes := round(hours * 60)) / 60 == hours:
        return f"{minutes} min"
    return number


def _range(span: Span) -> str:
    start, end = (v if isinstance(v := _hours(time), str) else decimal_text(v) for time in span)
    # A unit after the end counts for a bare start too.
    needs_unit = end.endswith("min") and not start.endswith("min") and span[0] > 0
    return f"{start} h-{end}" if needs_unit else f"{start}-{end}"


def moment_cell(hours: float, instance: Instance) -> object:
    if instance.start and abs(hours) < _LONGEST_CALENDAR:
        clock = instance.to_clock(hours)
        # An hour that the clock shows twice would not read back.
        is_exact = {instance.from_clock(clock.replace(fold=fold)) for fold in (0, 1)} == {hours}
        if is_exact and not clock.microsecond and clock.year > 1904:
            return clock
    return _hours(hours)


def _shifts(instance: Instance) -> Iterator[_Record]:
    column = "resource" if any(map(has_shifts, instance.machines)) else "worker"
    for resource, kind in _with_needed_kind(instance):
        stated = kind if column == "resource" else None
        if isinstance(resource, Tool):
            continue
        for days, begin, end in (*_weekly(resource), *_dated(resource, instance)):
            yield {column: resource.name, "kind": stated, "days": days, "from": begin, "to": end}


def _weekly(resource: Resource) -> Iterator[tuple[str, str, str]]:
    days: dict[tuple[int, int], list[int]] = defaultdict(list)
    for start, end in resource.shifts:
        first, last = round(start * HOUR), round(end * HOUR)
        for begin in range(first, last, DAY):  # a row holds at most a day
            days[begin % DAY, min(begin + DAY, last) % DAY].append(begin // DAY % 7)
    for (begin, end), own in days.items():
        yield _days(own), _clock(begin), _clock(end)


def _dated(resource: Resource, instance: Instance) -> Iterator[tuple[str, str, str]]:
    for span in resource.dated_shifts if instance.start else ():
        begin, end = map(instance.to_clock, span)
        times = (DAY_OFF, "") if begin == end else (_time_of_day(begin), _time_of_day(end))
        yield begin.date().isoformat(), *times


def _time_of_day(clock: datetime) -> str:
    return _clock(timedelta(hours=clock.hour, minutes=clock.minute, seconds=clock.second).seconds)


def _days(days: list[int]) -> str:
    runs = []
    for _, pairs in groupby(enumerate(sorted(set(days))), lambda pair: pair[1] - pair[0]):
        names = [WEEKDAYS[day][:3].title() for _, day in pairs]
        runs.append(names[0] if len(names) == 1 else f"{names[0]}-{names[-1]}")
    return "|".join(runs)


def _clock(seconds: int) -> str:
    text = f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text


def _with_needed_kind(instance: Instance) -> Iterator[tuple[Resource | Tool, str | None]]:
    """Yield each resource, with its kind where one of another kind shares the name."""
    resources: list[Resource | Tool] = [*instance.resources, *instance.tools]
    counts = Counter(resource.name for resource in resources)
    return ((own, kind_name(own) if counts[own.name] > 1 else None) for own in resources)


def _downtime(instance: Instance) -> Iterator[_Record]:
    for resource, kind in _with_needed_kind(instance):
        for span in resource.downtime:
            begin, end = (moment_cell(time, instance) for time in span)
            yield {"resource": resource.name, "kind": kind, "from": begin, "to": end}


def _resources(instance: Instance) -> list[_Record]:
    """Return no rows if the operations already say all that there is to say."""
    operations = [operation for job in instance.jobs for operation in job.operations]

    def terms(resource: Resource | Tool) -> _Record:
        rates = ("cost", "power", "idle_power")
        capacity = getattr(resource, "capacity", 1)
        return {rate: _number(getattr(resource, rate, 0.0)) or None for rate in rates} | {
            "capacity": capacity if capacity > 1 else None,
            "set_up_for": getattr(resource, "set_up_for", ""),
        }

    def implied(listed: Sequence[Resource], used: set[Sequence[str]]) -> bool:
        names = sorted({name for names in used for name in names}, key=natural_order)
        is_plain = all(lists.parts(n) == [n] and n.casefold() not in NOTHING for n in names)
        is_plain &= not any(map(lists.may_be_a_sum, names))
        return is_plain and [resource.name for resource in listed] == names

    is_needed = (
        instance.tools
        or any(any(terms(resource).values()) for resource in instance.resources)
        or not implied(instance.machines, {operation.machines for operation in operations})
        or not implied(instance.workers, {operation.people for operation in operations})
    )
    listed = [own for own, _ in _with_needed_kind(instance)] if is_needed else []
    return [{"resource": own.name, "kind": kind_name(own)} | terms(own) for own in listed]
