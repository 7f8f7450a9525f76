"""How a plan differs from the earlier one. The search counts moves by the same definition."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace

from drfjssp_pymoo.model.assignment import DONE, PLANNED, Assignment, batch_labels
from drfjssp_pymoo.model.dependence import Key, batch_links, batch_members, key_of
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.identity import MatchedPlan
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.result import Change
from drfjssp_pymoo.model.schedule import Schedule

MOVED = "moved"
_LEEWAY_HOURS = 0.25


def leeway(instance: Instance) -> float:
    """By how much a start may change without being a move."""
    return _LEEWAY_HOURS * UNITS_PER_HOUR[instance.unit]


def changes(
    earlier: MatchedPlan, plan: Schedule, redone: Mapping[Key, str], finished: Container[str]
) -> Iterator[Change]:
    """Yield what differs. How work that has begun really went is no change of plan.

    An operation's batch has changed if, of the work that both plans have still to do, it shares
    its run with other operations than before.
    """
    known = {key_of(row): row for row in earlier.rows}
    common = [row for row in plan if row.status == PLANNED and key_of(row) in known]
    was_with, is_with = batch_links(known[key_of(row)] for row in common), batch_links(common)
    for after in plan:
        before = known.get(key := key_of(after))
        if key in redone:
            kind = redone[key]
        elif before is None:
            kind = "added" * (after.status == PLANNED)
        elif after.status == DONE:
            kind = ""
        elif after.status != PLANNED:
            has_other_finisher = after.workers[-1:] != before.workers[-1:]
            is_handed_over = has_other_finisher and (after.handed_over or before.handed_over)
            is_relieved = is_handed_over or set(after.helpers) - set(before.people)
            kind = MOVED if is_relieved else "resized" * _apart(before.end, after.end)
        elif was_with.get(key, [key]) != is_with.get(key, [key]):
            kind = MOVED
        else:
            kind = _kind(before, after, leeway(plan.instance))
        if kind:
            yield Change(kind=kind, before=before, after=after)
    for before in earlier.gone:
        kind = "finished" if before.job in finished else "cancelled"
        yield Change(kind=kind, before=before, after=None)


def _kind(before: Assignment, after: Assignment, leeway: float) -> str:
    was, now = (
        (row.machine, row.worker, row.handed_over, set(row.helpers)) for row in (before, after)
    )
    if was != now or _apart(before.start, after.start, leeway):
        return MOVED
    if _apart(before.start, after.start):
        return "shifted"
    return "resized" * (_apart(before.end, after.end) or before.batch != after.batch)


def _apart(first: float, second: float, leeway: float = 0) -> bool:
    return abs(first - second) > leeway + 2 * TOLERANCE


def with_earlier_labels(plan: Schedule, earlier: MatchedPlan) -> Iterable[Assignment]:
    """Return the rows, with each earlier label on the run that has most of its members.

    A new batch gets a label that no plan has used.
    """
    history = plan.instance.history
    past = [own.row for own in history.work] if history else []
    was_in = {key_of(row): row.batch for row in earlier.rows if row.batch}
    labels = {row.batch: row.batch for row in plan if row.batch and plan.operation(row).fixed}
    shared = Counter((row.batch, was_in.get(key_of(row))) for row in plan)
    for (label, was), _ in shared.most_common():
        if label and was and was not in labels.values():
            labels.setdefault(label, was)
    issued = (
        (task.key.removeprefix("batch ").rpartition("/")[0] for task in history.tasks)
        if history
        else ()
    )
    used = {row.batch for row in (*earlier.rows, *earlier.gone, *past)}
    fresh = batch_labels({*used, *issued, *labels.values()})
    for label in sorted(batch_members(plan).keys() - labels.keys(), key=lambda t: (len(t), t)):
        labels[label] = next(fresh)
    return [replace(row, batch=labels[row.batch]) if row.batch else row for row in plan]
