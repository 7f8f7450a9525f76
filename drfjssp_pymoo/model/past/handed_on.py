"""The work and the jobs that a new plan's history hands on."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from drfjssp_pymoo.model.assignment import DONE, batch_labels
from drfjssp_pymoo.model.dependence import Key, key_of
from drfjssp_pymoo.model.history import ASSUMED, REPEATED, KnownJob, PastWork
from drfjssp_pymoo.model.past.begun import BegunWork
from drfjssp_pymoo.model.ticked.fixed import pinned_rows


def standing_work(begun: BegunWork) -> Iterator[tuple[Key, PastWork]]:
    """Yield the instance's work, with one label for each run that had one or has members."""
    work, planned = begun.work, begun.planned
    pins = (row for row, _ in pinned_rows(planned.instance).values())
    pinned = {row.batch for row in pins if key_of(row) not in work}
    earlier = [*planned.rows.values(), *(own.row for own in planned.history.work)]
    fresh, taken = batch_labels({*pinned, *(row.batch for row in earlier)}), {None, *pinned}
    for keys in begun.runs(key for key in work if key[1] > 0):
        labels = Counter(work[key].row.batch for key in keys).most_common()
        label = next((label for label, _ in labels if label not in taken), None)
        taken.add(label := label or (next(fresh) if keys[1:] else None))
        for key in keys:
            yield key, work[key]._replace(row=replace(work[key].row, batch=label), is_in_plan=True)


def all_work(begun: BegunWork, standing: Mapping[Key, PastWork]) -> tuple[PastWork, ...]:
    """Return all that was ever begun, in order of time."""
    gone = [(key, own) for key, own in begun.work.items() if key[1] < 0]
    work = [own for own in begun.planned.history.work if not own.is_in_plan]
    work += [
        begun.planned.measured(key, own)
        for key, own in [*standing.items(), *gone, *begun.attempts]
        if own.evidence != ASSUMED or own.outcome != REPEATED
    ]
    return tuple(sorted(work, key=lambda own: own.row.start))


def finished_jobs(begun: BegunWork) -> set[str]:
    """Return the jobs that have left the instance, and were complete."""
    gone = {key: begun.work.get(key) for key in begun.planned.rows if key[1] < 0}
    unfinished = {job for (job, _), work in gone.items() if not work or work.outcome != DONE}
    return {job for job, _ in gone} - unfinished - begun.planned.jobs.keys()


def all_jobs(begun: BegunWork, closed: set[str]) -> Iterator[KnownJob]:
    """Yield every job that was ever planned. Those that have just left get their end."""
    known, ends = {job.name: job for job in begun.planned.history.jobs}, dict[str, float]()
    for (name, _), own in begun.work.items():
        ends[name] = max(ends.get(name, own.row.end), own.row.end)
    finished = finished_jobs(begun)
    for name in dict.fromkeys([*known, *sorted(finished | closed)]):
        job = known.get(name, KnownJob(name))._replace(is_closed=name in closed)
        yield job._replace(end=ends[name]) if name in finished else job
