"""From an instance to the rows of the lab tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from drfjssp_pymoo.io.lab.resources import natural_order
from drfjssp_pymoo.io.spreadsheet.csv_files import decimal_text
from drfjssp_pymoo.io.spreadsheet.dates import DAY, WEEKDAYS
from drfjssp_pymoo.io.spreadsheet.values import HOUR
from drfjssp_pymoo.model.instance import Instance, Machine, Worker
from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.spans import Span

Rows = list[list[object]]
"""A header, then the data."""
_Record = dict[str, object]

_LONGEST_CALENDAR = 1e6  # hours; later times stay numbers


def lab_tables(instance: Instance, *, single: bool = False) -> dict[str, Rows]:
    """Return the tables that have rows. With `single`, the operations name their jobs."""
    routes = {job.product: job.operations for job in instance.jobs}
    by_product = not single and all(
        job.product and job.operations == routes[job.product] for job in instance.jobs
    )
    tables: dict[str, list[_Record]] = {}
    if by_product:
        tables["operations"] = [
            {"product": product, **_operation(operation)}
            for product, route in routes.items()
            for operation in route
        ]
        tables["jobs"] = [_names(job) | _terms(job, instance) for job in instance.jobs]
    else:
        tables["operations"] = [
            _names(job) | _operation(operation) | _terms(job, instance)
            for job in instance.jobs
            for operation in job.operations
        ]
    tables["shifts"] = [row for worker in instance.workers for row in _shifts(worker)]
    tables["downtime"] = list(_downtime(instance))
    tables["resources"] = _resources(instance)
    return {name: _rows(records) for name, records in tables.items() if records}


def _rows(records: list[_Record]) -> Rows:
    """Leave out the columns that are empty throughout."""
    header = [key for key in records[0] if any(r[key] not in (None, "") for r in records)]
    return [list(header), *([record[key] for key in header] for record in records)]


def _names(job: Job) -> _Record:
    return {"job": job.name, "product": job.product}


def _terms(job: Job, instance: Instance) -> _Record:
    return {
        "release": _moment(job.release, instance) if job.release else None,
        "due": None if job.due is None else _moment(job.due, instance),
        "weight": None if job.weight == 1 else _number(job.weight),
    }


def _operation(operation: Operation) -> _Record:
    return {
        "operation": operation.name,
        "duration": _hours(operation.duration),
        "machines": "|".join(operation.machines),
        "workers": "|".join(operation.workers),
        "attendance": "|".join(map(_range, operation.attendance)),
        "can_wait": "yes" if operation.can_wait else None,
    }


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


def _moment(hours: float, instance: Instance) -> object:
    if instance.start and abs(hours) < _LONGEST_CALENDAR:
        clock = instance.to_clock(hours)
        if instance.from_clock(clock) == hours and not clock.microsecond and clock.year > 1904:
            return clock
    return _hours(hours)


def _shifts(worker: Worker) -> Iterator[_Record]:
    days: dict[tuple[int, int], list[int]] = defaultdict(list)
    for start, end in worker.shifts:
        first, last = round(start * HOUR), round(end * HOUR)
        for begin in range(first, last, DAY):  # a row holds at most a day
            days[begin % DAY, min(begin + DAY, last) % DAY].append(begin // DAY % 7)
    for (begin, end), own in days.items():
        yield {"worker": worker.name, "days": _days(own), "from": _clock(begin), "to": _clock(end)}


def _days(days: list[int]) -> str:
    runs = []
    for _, pairs in groupby(enumerate(sorted(set(days))), lambda pair: pair[1] - pair[0]):
        names = [WEEKDAYS[day][:3].title() for _, day in pairs]
        runs.append(names[0] if len(names) == 1 else f"{names[0]}-{names[-1]}")
    return "|".join(runs)


def _clock(seconds: int) -> str:
    text = f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text


def _everyone(instance: Instance) -> Iterator[tuple[str, Machine | Worker]]:
    yield from (("machine", machine) for machine in instance.machines)
    yield from (("worker", worker) for worker in instance.workers)


def _downtime(instance: Instance) -> Iterator[_Record]:
    shared = {m.name for m in instance.machines} & {w.name for w in instance.workers}
    for kind, resource in _everyone(instance):
        for start, end in resource.downtime:
            yield {
                "resource": resource.name,
                "kind": kind if resource.name in shared else None,
                "from": _moment(start, instance),
                "to": _moment(end, instance),
            }


def _resources(instance: Instance) -> list[_Record]:
    """Return no rows if the operations already say all that there is to say."""
    rates = ("cost", "power", "idle_power")
    records: list[_Record] = [
        {"resource": resource.name, "kind": kind}
        | {rate: _number(getattr(resource, rate, 0.0)) or None for rate in rates}
        for kind, resource in _everyone(instance)
    ]
    operations = [operation for job in instance.jobs for operation in job.operations]

    def implied(listed: Sequence[Machine | Worker], used: set[Sequence[str]]) -> bool:
        names = {name for names in used for name in names}
        return [resource.name for resource in listed] == sorted(names, key=natural_order)

    is_needed = (
        any(record[rate] for record in records for rate in rates)
        or not implied(instance.machines, {operation.machines for operation in operations})
        or not implied(instance.workers, {operation.workers for operation in operations})
    )
    return records if is_needed else []
