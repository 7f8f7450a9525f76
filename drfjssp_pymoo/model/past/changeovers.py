"""What the past leaves the machines set up for, and the changeovers that are under way."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from drfjssp_pymoo.model.assignment import PLANNED, Assignment
from drfjssp_pymoo.model.checker import check
from drfjssp_pymoo.model.dependence import Key, batch_links, key_of, reachable, within
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.past.begun import BegunWork
from drfjssp_pymoo.model.past.completion import PlannedWork
from drfjssp_pymoo.model.past.expiry import open_gaps
from drfjssp_pymoo.model.recorded import with_fixed
from drfjssp_pymoo.model.runs import changeovers_of, group_into_runs
from drfjssp_pymoo.model.ticked.fixed import pinned_rows


def set_ups(begun: BegunWork) -> Iterator[tuple[str, str]]:
    """Yield the family of each machine whose last run is no longer there to show it."""
    instance, history = begun.planned.instance, begun.planned.history
    rows = [(key, own.row, False) for key, own in begun.attempts]
    rows += [(key, own.row, key[1] > 0) for key, own in begun.work.items()]
    rows.sort(key=lambda own: (own[1].start, own[2]))  # of a batch, one that stays is last
    last = {own[1].machine: own for own in rows if own[1].end - own[1].start > TOLERANCE}
    # A set-up that the history knows is from its last run that left the plan, or from its now.
    then = max(history.now, instance.now)
    known_from = {own.row.machine: own.row.start for own in history.work if not own.is_in_plan}
    for machine in instance.machines:
        if not instance.changeover_index.takes_time(machine.name):
            continue
        known = history.set_ups.get(machine.name, machine.set_up_at_now)
        key, row, stays = last.get(machine.name, (None, None, False))
        has_run_since = row and (
            row.start >= then - TOLERANCE or row.start > known_from.get(machine.name, then)
        )
        if known is not None and not has_run_since:
            yield machine.name, known
        elif key and row and not (stays and row.end > 0):
            yield machine.name, _family_of(begun, key, row)


def _family_of(begun: BegunWork, key: Key, row: Assignment) -> str:
    planned = begun.planned
    if operation := planned.operation(key):
        return operation.family
    families = next((job.families for job in planned.history.jobs if job.name == row.job), ())
    if row.operation <= len(families):
        return families[row.operation - 1]
    what = f"{'an operation of ' * (row.job in planned.jobs)}job {row.job}"
    begun.notes.append(
        f"machine {row.machine} last ran {what}, which is no longer in the input, so its next "
        "run gets the changeover from any other family; keep the plan's result.json beside it"
    )
    return ""


def with_begun_changeovers(instance: Instance, planned: PlannedWork) -> Instance:
    """Fix the runs whose changeover is under way, with what they wait for, where that is valid."""
    if not instance.changeovers:
        return instance
    fixed = {key_of(row): (row, op) for row, op in pinned_rows(instance).values()}
    ahead = {
        key: (replace(row, status=PLANNED), operation)
        for key, row in planned.rows.items()
        if key not in fixed and row.start >= planned.now - TOLERANCE
        if (operation := planned.operation(key))
        and operation.duration_on(row.machine, row.worker) is not None
    }
    before = planned.precedence.before
    links = within(before, ahead), batch_links(row for row, _ in ahead.values())
    for own in changeovers_of(instance, group_into_runs((fixed | ahead).values())):
        if key_of(own.run.row) in ahead and own.start < planned.now - TOLERANCE:
            needed = reachable([key_of(own.run.row)], *links)
            if all(k in fixed or k in needed for key in needed for k in before[key]):
                kept = _with_runs(instance, [ahead[key][0] for key in sorted(needed)])
                if _is_valid(kept) and _lost_gaps(kept) <= _lost_gaps(instance):
                    instance = kept
    return instance


def _with_runs(instance: Instance, rows: Sequence[Assignment]) -> Instance:
    history = instance.history
    begins = {row.machine for row in rows if row.start <= instance.now + TOLERANCE}
    if history and begins & history.set_ups.keys():  # this run is now the last one on it
        machines = [
            replace(own, set_up_at_now=None) if own.name in begins else own
            for own in instance.machines
        ]
        others = {name: own for name, own in history.set_ups.items() if name not in begins}
        instance = replace(instance, machines=machines, history=replace(history, set_ups=others))
    return with_fixed(instance, rows)


def _is_valid(instance: Instance) -> bool:
    fixed = [row for row, _ in pinned_rows(instance).values()]
    # Unlike the solvers, the checker of a plan does not know that its changeover has begun.
    return all(found.kind == "missing" for found in check(replace(instance, now=0), fixed))


def _lost_gaps(instance: Instance) -> set[tuple[Key, Key | None]]:
    return {(gap.key, gap.predecessor) for gap in open_gaps(instance) if gap.is_lost}
