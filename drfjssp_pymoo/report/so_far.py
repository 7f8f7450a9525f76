"""What has really happened: finished jobs, deviations, work done again, and real durations."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from drfjssp_pymoo.model.assignment import DONE, RUNNING, step_text
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.history import ASSUMED, PastWork
from drfjssp_pymoo.model.past.plan import known_jobs
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import wording
from drfjssp_pymoo.report.tables import Cell, Listing, Moment

_RECORDS_FOR_ADVICE = 5  # with fewer, a mean and a spread say little


class Service(NamedTuple):
    """The jobs that are finished, as far as their arrivals and due dates are known."""

    finished: int
    turnarounds: Sequence[float]
    on_time: Sequence[bool]


class RealDuration(NamedTuple):
    """The timed runs of one kind of operation. Further members of a batch are left out.

    Attributes:
        spread: The standard deviation of the real duration, as a share of its mean. None if there
            are too few records to advise on.
    """

    product: str
    operation: str
    records: int
    planned: float
    real: float
    longest: float
    spread: float | None


def work(schedule: Schedule) -> Sequence[PastWork]:
    return schedule.instance.history.work if schedule.instance.history else ()


def service(schedule: Schedule) -> Service:
    ended = [(job, job.end) for job in known_jobs(schedule) if job.end is not None]
    return Service(
        len(ended),
        [end - job.release for job, end in ended if job.release is not None],
        [end <= job.due + TOLERANCE for job, end in ended if job.due is not None],
    )


def real_durations(schedule: Schedule) -> list[RealDuration]:
    """Return them by product and operation, those that overrun most first."""
    products = {job.name: job.product for job in known_jobs(schedule)}
    kinds: dict[tuple[str, str], dict[object, tuple[float, float]]] = defaultdict(dict)
    for row, outcome, _, planned, worked, _ in work(schedule):
        if outcome == DONE and planned is not None and worked is not None:
            kind = products.get(row.job, ""), step_text(row.name, row.operation)
            kinds[kind][row.batch or (row.job, row.operation), row.start] = planned, worked
    found = []
    for kind, runs in kinds.items():
        expected, real = zip(*runs.values(), strict=True)
        is_enough = len(real) >= _RECORDS_FOR_ADVICE and fmean(real) > 0
        spread = stdev(real) / fmean(real) if is_enough else None
        found.append(
            RealDuration(*kind, len(real), fmean(expected), fmean(real), max(real), spread)
        )
    return sorted(found, key=lambda own: (own.planned - own.real) * own.records)


def summary(schedule: Schedule) -> str:
    """Count what has begun, and how much of that is only assumed. Nothing if nothing has."""
    statuses = Counter(row.status for row in schedule)
    if not (statuses[DONE] or statuses[RUNNING] or work(schedule)):
        return ""
    assumed = sum(own.is_in_plan and own.evidence == ASSUMED for own in work(schedule))
    sentences = [
        f"{wording.counted(statuses[DONE], 'operation')} done and {statuses[RUNNING]:,} running"
    ]
    if assumed:
        sentences[0] += f", of which {assumed:,} not recorded but assumed to have gone as planned"
    if finished := service(schedule).finished:
        sentences.append(f"{wording.counted(finished, 'job')} finished")
    if deviations := schedule.deviations():
        sentences.append(f"{wording.counted(len(deviations), 'deviation')} from the rules")
    return f"So far: {'; '.join(sentences)}."


def deviation_listing(schedule: Schedule) -> Listing:
    rows: list[list[Cell]] = [
        [own.job, step_text(own.name, own.operation), own.kind, own.message]
        for own in schedule.deviations()
    ]
    return Listing(["Job", "Operation", "Rule", "What happened"], rows)


def duration_listing(schedule: Schedule) -> Listing:
    def spelt(time: float) -> str:
        return wording.length(schedule.instance, time)

    rows: list[list[Cell]] = [
        [
            own.product or None,
            own.operation,
            own.records,
            *map(spelt, (own.planned, own.real, own.longest)),
            None if own.spread is None else spelt(own.real),
            None if own.spread is None else f"{own.spread:.0%}",
        ]
        for own in real_durations(schedule)
    ]
    times = ["Planned", "Real, on average", "Longest", "Better duration", "Spread"]
    return Listing(["Product", "Operation", "Records", *times], rows).without_empty_columns()


def history_listing(schedule: Schedule) -> Listing:
    """A row for all that has ever begun, the latest first."""
    rows: list[list[Cell]] = [
        [
            row.job,
            step_text(row.name, row.operation),
            outcome,
            wording.place(row) if row.machine or row.worker else None,
            Moment(row.start),
            Moment(row.end),
            row.batch,
            "assumed" if evidence == ASSUMED else "recorded",
        ]
        for row, outcome, evidence, *_ in reversed(work(schedule))
    ]
    header = ["Job", "Operation", "Outcome", "Where", "Start", "End", "Batch", "Known as"]
    return Listing(header, rows).without_empty_columns()


def sections(schedule: Schedule) -> Iterator[tuple[str, str, Listing]]:
    """Yield each table that has rows, with its title and a sentence on it."""
    advice = f"A better duration and a spread need {_RECORDS_FOR_ADVICE} records."
    for title, sentence, listing in (
        ("Deviations", "Rules that work which has begun has broken.", deviation_listing(schedule)),
        (
            "Durations",
            f"Runs with a recorded start and end, as if each had one member. {advice}",
            duration_listing(schedule),
        ),
        ("History", "All that has begun, also for jobs that have left.", history_listing(schedule)),
    ):
        if listing.rows:
            yield title, sentence, listing
