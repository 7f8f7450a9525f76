"""How labels, numbers and times are spelt for people, the same in every output."""

import re
from collections import Counter
from itertools import groupby

from drfjssp_pymoo.model import sums
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.features import BASIC, listed_features
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.phrases import WEEKDAYS
from drfjssp_pymoo.model.result import GIVEN, Change, Front, Result
from drfjssp_pymoo.model.runs import ScheduledChangeover, ScheduledRun
from drfjssp_pymoo.model.schedule import Schedule

# What a terminal would obey, XML cannot hold, or turns the rest of a line around.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
DONE_AGAIN = ("failed", "restarted", "expired", "repeated")
_CHANGES = {
    "failed": "Failed work is done again.",
    "repeated": "Repeated work had followed from work that failed.",
    "shifted": "Shifted work starts within 15 minutes of its earlier time.",
    "restarted": "Restarted work was running when new downtime hit it.",
    "expired": "Expired work will not keep until its next operation, so it is done again.",
    "resized": "Resized work starts as before, but ends at another time.",
}
_RATE_UNITS = {"money": "currency", "energy": "power \N{MULTIPLICATION SIGN} h"}
_DAYS_KNOWN_BY_WEEKDAY = 5
_MAX_IDLE_NAMES = 8


def visible(text: str) -> str:
    r"""Return the text with each control character spelt out, as in `\x1b`."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def shortened(text: str, width: int) -> str:
    """Return visible text of at most `width` characters. Names often differ only at their end."""
    text = visible(text)
    half = (width - 1) // 2
    return text if len(text) <= width else f"{text[:half]}…{text[-half:]}"


def amount(value: float, unit: str = "") -> str:
    """Spell a number to three decimals, or to three digits if it is smaller than that."""
    value = round(value, 9) + 0.0
    digits = f"{value:.3g}" if abs(value) < 0.1 else f"{value:,.3f}".rstrip("0").rstrip(".")
    return f"{digits} {unit}".rstrip()


def rounded(value: float, unit: str) -> str:
    """Spell a number of which three digits are enough, such as a mean."""
    return amount(round(value, 1 if abs(value) >= 10 else 2 if abs(value) >= 1 else 9), unit)


def length(instance: Instance, time: float) -> str:
    """Spell a length of time, in hours and minutes where the unit is hours."""
    hours, minutes = divmod(round(time * 60), 60)
    if instance.unit != "h" or time < 1 / 60:
        return amount(time, instance.unit)
    return " ".join([f"{hours:,} h"] * bool(hours) + [f"{minutes} min"] * bool(minutes))


def counted(count: int, noun: str) -> str:
    """Spell a count with its noun, as in "1 job" and "2 jobs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def size(instance: Instance) -> str:
    """Spell how many jobs, operations and resources an instance has."""
    counts = {
        "job": len(instance.jobs),
        "operation": instance.n_operations,
        "machine": len(instance.machines),
        "worker": len(instance.workers),
    } | ({"tool": len(instance.tools)} if instance.tools else {})
    return ", ".join(counted(count, noun) for noun, count in counts.items())


def objective_title(objective: str, instance: Instance | None = None) -> str:
    """Return a built-in objective's name in words. A user's own stays as it is."""
    if objective == "total_tardiness" and instance and _is_weighted(objective, instance):
        return "Weighted tardiness"
    return objective.replace("_", " ").capitalize() if objective in TRAITS else objective


def objective_unit(objective: str, instance: Instance) -> str:
    """Return the instance's unit for an objective that is a time, and otherwise nothing."""
    is_time = objective in TRAITS and TRAITS[objective].unit == "time"
    return instance.unit if is_time and not _is_weighted(objective, instance) else ""


def _is_weighted(objective: str, instance: Instance) -> bool:
    return TRAITS[objective].is_weighted and any(job.weight != 1 for job in instance.jobs)


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def axis_title(objective: str, instance: Instance) -> str:
    """Return an objective's title with its unit. Costs and powers are in the user's own units."""
    unit = _RATE_UNITS.get(TRAITS[objective].unit) if objective in TRAITS else None
    return with_unit(
        objective_title(objective, instance), unit or objective_unit(objective, instance)
    )


def day_and_time(instance: Instance, time: float) -> tuple[str, str]:
    """Return the day on which a time falls, and the time of day to the minute."""
    if instance.start is not None:
        clock = instance.to_clock(time + UNITS_PER_HOUR[instance.unit] / 120)  # half a minute on
        return f"{WEEKDAYS[clock.weekday()]} {clock.date()}", f"{clock:%H:%M}"
    day, minute = divmod(int((time * 60 / UNITS_PER_HOUR[instance.unit] + 0.5) // 1), 24 * 60)
    return f"{WEEKDAYS[day % 7]}, day {day + 1}", f"{minute // 60:02}:{minute % 60:02}"


def moment(instance: Instance, time: float) -> str:
    """Spell a time as a day and a time of day or, where days mean nothing, as a number."""
    if instance.has_weekdays:
        return (" " if instance.start else ", ").join(day_and_time(instance, time))
    return (
        amount(time, instance.unit)
        if round(time, 2) == round(time, 6) or time < 0
        else length(instance, time)
    )


def moment_after(instance: Instance, earlier: float, time: float) -> str:
    """Spell a time for somebody at an earlier one, who needs no day if it is the same."""
    if not (instance.unit or instance.start):
        return amount(time)
    day, time_of_day = day_and_time(instance, time)
    if day == day_and_time(instance, earlier)[0]:
        return time_of_day
    is_near = time - earlier < _DAYS_KNOWN_BY_WEEKDAY * 24 * UNITS_PER_HOUR[instance.unit]
    return f"{time_of_day} on {day[:3] if is_near and instance.has_weekdays else day}"


def operation_title(schedule: Schedule, row: Assignment) -> str:
    """Return an operation's position in its job and, if it has one, its name."""
    return step_title(schedule.operation(row).name, row.operation)


def step_title(name: str, position: int) -> str:
    """The same, for an operation that the instance may no longer have."""
    return f"{position}. {name}" if name else str(position)


def run_title(schedule: Schedule, run: ScheduledRun) -> str:
    """Name the operation of a run. The members of a batch may each have another."""
    return ", ".join(dict.fromkeys(operation_title(schedule, row) for row in run.members))


def workers(row: Assignment) -> str:
    """Name who attends, in their order, as in "Ana, then Ben, helped by Cem"."""
    in_turn = ", then ".join(name for name, _ in groupby(row.workers))
    return f"{in_turn}, helped by {' and '.join(row.helpers)}" if row.helpers else in_turn


def tools(run: ScheduledRun) -> str:
    """Name what a run holds besides its machine, as in "Column + 2 x Rack"."""
    return sums.sum_text(run.operation.tools)


def place(row: Assignment) -> str:
    """Say where an operation runs, and with whom."""
    if row.machine is None:
        return "no machine or worker" if row.worker is None else f"desk with {workers(row)}"
    return row.machine if row.worker is None else f"{row.machine} with {workers(row)}"


def families(changeover: ScheduledChangeover) -> str:
    """Say what a changeover changes."""
    before, after = (name or "no family" for name in (changeover.from_, changeover.to))
    return f"From {before} to {after}"


def point_file(number: int) -> str:
    """Return the name of the file that holds a point of a front."""
    return f"schedule-{number:03}.csv"


def rules_in_use(instance: Instance) -> str:
    """Return a sentence on the rules beyond the basic ones, or nothing if there are none."""
    rules = listed_features(instance.features - BASIC)
    if any(op.max_gap_from for job in instance.jobs for op in job.operations):
        rules = rules.replace("max_gap", "max_gap, max_gap_from")  # to a search, they are one
    return rules and f"Rules in use: {rules}."


def idle_resources(instance: Instance) -> str:
    """Return a sentence on the resources that no operation names, if there are any."""
    operations = [operation for job in instance.jobs for operation in job.operations]
    machines = {name for operation in operations for name in operation.machines}
    workers = {name for operation in operations for name in operation.people}
    idle = [machine.name for machine in instance.machines if machine.name not in machines]
    idle += [worker.name for worker in instance.workers if worker.name not in workers]
    held = {name for operation in operations for name in operation.tools}
    idle += [tool.name for tool in instance.tools if tool.name not in held]
    names = ", ".join(idle[:_MAX_IDLE_NAMES])
    more = f" and {len(idle) - _MAX_IDLE_NAMES:,} more" if idle[_MAX_IDLE_NAMES:] else ""
    return names and f"No operation can use: {visible(names)}{more}."


def search_summary(outcome: Result | Front) -> str:
    """Say how an outcome was found, without a full stop."""
    if outcome.method == GIVEN:
        return "This schedule was checked as given, without a search"
    return f"Method {outcome.method} with seed {outcome.seed} searched for {outcome.seconds:.1f} s"


def difference(instance: Instance, change: Change) -> str:
    """Say what is new about an operation, as in "on HPLC-2, starts Mon, 10:30 (1 h later)"."""
    old, new = change.before, change.after
    if new is None:
        return ""
    if old is None:
        return f"{place(new)}, {moment(instance, new.start)}"
    news = [f"on {new.machine}"] if new.machine not in (old.machine, None) else []
    if workers(new) != workers(old):
        news.append(f"with {workers(new) or 'nobody'}")
    if new.batch != old.batch:
        news.append(f"in batch {new.batch}" if new.batch else "alone")
    for edge, was, time in (("starts", old.start, new.start), ("ends", old.end, new.end)):
        if abs(time - was) > TOLERANCE:
            shift = f"{length(instance, abs(time - was))} {'later' if time > was else 'earlier'}"
            news.append(f"{edge} {moment(instance, time)} ({shift})")
            break
    return ", ".join(news)


def changes_summary(result: Result) -> str:
    """Count the changes of a replan by kind, and explain the kinds that need it."""
    instance = result.schedule.instance
    since = f"Replanned from {moment(instance, instance.now)}."
    kinds = Counter(change.kind for change in result.changes or ())
    left = {own.before.job for own in result.changes or () if own.before and own.kind == "finished"}
    if kinds.pop("finished", 0):
        since += f" {counted(len(left), 'finished job')} left the table for the history."
    if not kinds:
        return f"{since} Nothing moved."
    listed = ", ".join(f"{count:,} {kind}" for kind, count in sorted(kinds.items()))
    meanings = "".join(f" {meaning}" for kind, meaning in _CHANGES.items() if kind in kinds)
    return f"{since} {counted(kinds.total(), 'operation')} changed: {listed}.{meanings}"
