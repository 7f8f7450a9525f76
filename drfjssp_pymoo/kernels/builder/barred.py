"""What the rules on partners imply before anything is placed. It spares the builder dead ends."""

from collections.abc import Sequence
from itertools import chain

from drfjssp_pymoo.model.precedence import groups_of
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance


def barred_workers(
    ticked: TickedInstance, groups: list[Sequence[int]]
) -> tuple[list[set[int]], list[set[int]]]:
    """Per operation, the eligible workers who cannot start it, and who cannot attend it at all.

    The worker of a group that needs the same one must be eligible for all of it. If only one is
    left, for that or for a helper's role, they are barred from the operations that need another.
    """
    first_alike: dict[object, range] = {}  # the answers are the same for jobs with equal routes
    alike = [
        first_alike.setdefault((job.operations, job.same_worker, job.other_worker), own)
        for job, own in zip(ticked.jobs, ticked.operations_of, strict=True)
    ]
    ops = chain.from_iterable(first_alike.values())
    tied = [op for op in ops if len(groups[op]) > 1 or ticked.other_worker[op]]
    eligible = {op: set(ticked.operations[op].workers) for op in tied}
    cannot_attend: list[set[int]] = [set() for _ in groups]
    cannot_start: list[set[int]] = [set() for _ in groups]
    is_changed = True
    while is_changed:
        is_changed = False
        for op in tied:
            starters = set.intersection(*(eligible[o] - cannot_attend[o] for o in groups[op]))
            cannot_start[op] = eligible[op] - starters - {UNATTENDED}
            helpers = (set(role) - cannot_attend[op] for role in ticked.operations[op].helpers)
            for left in (starters, *helpers):
                for other in ticked.other_worker[op] if len(left - {UNATTENDED}) == 1 else ():
                    is_changed |= not left <= cannot_attend[other]
                    cannot_attend[other] |= left
    return [cannot_start[op] for op in chain(*alike)], [cannot_attend[op] for op in chain(*alike)]


def barred_machines(ticked: TickedInstance, groups: list[Sequence[int]]) -> list[set[int]]:
    """Per operation, the eligible machines that cannot do all of its group."""
    barred: list[set[int]] = [set() for _ in groups]
    for op in (op for op, group in enumerate(groups) if len(group) > 1):
        own = set(ticked.operations[op].machines)
        barred[op] = own - own.intersection(*(ticked.operations[o].machines for o in groups[op]))
    return barred


def batch_leaders(ticked: TickedInstance) -> list[Sequence[int]]:
    """Per operation, those whose runs its own must match. See `same_batch`."""
    turn = {arc.after: index for index, arc in enumerate(ticked.arcs)}
    leaders: list[Sequence[int]] = []
    for op, group in enumerate(groups_of(ticked.same_batch)):
        fixed = [other for other in group if ticked.operations[other].fixed]
        leading = fixed or [min(group, key=turn.__getitem__)]
        leaders.append(() if op in leading else leading)
    return leaders
