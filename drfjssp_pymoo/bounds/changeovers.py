"""The changeovers that no schedule can avoid."""

from collections import defaultdict

from drfjssp_pymoo.model.ticked import TickedInstance, TickedOperation

_MAX_FAMILIES = 300  # the work is quadratic in them


def is_past(ticked: TickedInstance, operation: TickedOperation) -> bool:
    """Whether it has begun, so that its changeover is in `TickedInstance.past_changeovers`."""
    return operation.fixed is not None and operation.fixed.start <= ticked.now


def family_at_now(ticked: TickedInstance, machine: int) -> int:
    """Return the family that a machine is set up for once its past runs end; -1 for none."""
    past = [
        (fixed.start, own.family)
        for own in ticked.operations
        if (fixed := own.fixed) and fixed.machine == machine and fixed.end > fixed.start
        if is_past(ticked, own) and not own.has_begun
    ]
    return max(past, default=(0, ticked.set_up_for[machine]))[1]


def min_changeover_time(ticked: TickedInstance) -> int:
    """Bound the sum of all changeovers, in ticks.

    Each family must be changed to at least once, from some other one, unless a machine is set up
    for it or needs no changeover for it. A machine that is set up for nothing spares one family.
    """
    if not ticked.grid.exact:
        return 0
    past = sum(ticks for _, ticks in ticked.past_changeovers)
    operations = [own for own in dict.fromkeys(ticked.operations) if not is_past(ticked, own)]
    if len({own.family for own in operations}) > _MAX_FAMILIES:
        return past
    families = defaultdict(set)
    for own in operations:
        for machine in filter(ticked.has_changeovers, own.machines):
            families[machine].add(own.family)
    first = {machine: family_at_now(ticked, machine) for machine in families}
    entry = {}
    for machine, own_families in families.items():
        for family in own_families - {first[machine]}:
            others = (own_families | {first[machine]}) - {family, -1}
            times = (ticked.changeover(machine, other, family)[0] for other in others)
            entry[machine, family] = min(times, default=0)
    needed: dict[int, int] = defaultdict(int)
    for own in operations:
        if own.shortest:
            least = min(entry.get((machine, own.family), 0) for machine in own.machines)
            needed[own.family] = max(needed[own.family], least)
    spared = sum(family < 0 for family in first.values())
    return past + sum(sorted(needed.values(), reverse=True)[spared:])
