"""What the rules on people imply before anything is placed. It keeps the builder from dead ends."""

from collections.abc import Sequence

from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance


def same_worker_groups(ticked: TickedInstance) -> list[Sequence[int]]:
    """Per operation, all that one worker must start, itself included."""
    groups: dict[int, Sequence[int]] = {}
    for first in range(len(ticked.operations)):
        if first not in groups:
            groups[first] = group = [first]
            for op in group:
                new = [other for other in ticked.same_worker[op] if other not in groups]
                groups |= dict.fromkeys(new, group)
                group += new
    return [groups[op] for op in range(len(groups))]


def barred_workers(
    ticked: TickedInstance, groups: list[Sequence[int]]
) -> tuple[list[set[int]], list[set[int]]]:
    """Per operation, the eligible workers who cannot start it, and who cannot attend it at all.

    A group's worker must be eligible for all of it. If only one is left, that worker is barred
    from the operations that need another.
    """
    tied = [op for op, group in enumerate(groups) if len(group) > 1 or ticked.other_worker[op]]
    eligible = {op: ticked.operations[op].workers for op in tied}
    cannot_attend: list[set[int]] = [set() for _ in groups]
    cannot_start: list[set[int]] = [set() for _ in groups]
    is_changed = True
    while is_changed:
        is_changed = False
        for op in tied:
            starters = set.intersection(*(eligible[o] - cannot_attend[o] for o in groups[op]))
            cannot_start[op] = eligible[op] - starters - {UNATTENDED}
            if len(starters) == 1 and UNATTENDED not in starters:
                for other in ticked.other_worker[op]:
                    is_changed |= not starters <= cannot_attend[other]
                    cannot_attend[other] |= starters
    return cannot_start, cannot_attend
