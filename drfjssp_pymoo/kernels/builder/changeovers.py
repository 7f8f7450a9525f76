"""What a run needs after the one before it on its machine, and whether there is room for that."""

from drfjssp_pymoo.kernels.builder.availability import available_from
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import is_fixed
from drfjssp_pymoo.kernels.builder.state import CHANGEOVER_USE, Builder
from drfjssp_pymoo.kernels.jit import routine


@routine
def has_changeovers(builder: Builder, machine: int) -> bool:
    return machine != NONE and builder.rules.resources[machine].first_changeover != NONE


@routine
def is_in_sequence(builder: Builder, head: int) -> bool:
    """Whether the run counts for changeovers."""
    run = builder.runs[head]
    return run.holds_resources > 0 and run.end > run.start and has_changeovers(builder, run.machine)


@routine
def run_at(builder: Builder, machine: int, entry: int) -> int:
    """The head at this entry of a machine's sequence; NONE before its first and after its last."""
    if builder.rules.first_entries[machine] <= entry < builder.end_entries[machine]:
        return builder.entries[entry].value
    return NONE


@routine
def _family(builder: Builder, op: int) -> int:
    return builder.rules.op_types[builder.rules.ops[op].op_type].family


@routine
def changeover_between(builder: Builder, machine: int, before: int, after: int) -> tuple[int, int]:
    """The ticks of the changeover between two runs, and how many of them hold a worker.

    `before` is NONE for the machine's first run. Both runs must have their `family_row`.
    """
    rules = builder.rules.resources[machine]
    family, row = rules.initial_family, rules.initial_row
    if before != NONE:
        family, row = _family(builder, before), builder.runs[before].family_row
    is_unnamed = row == rules.n_family_rows - 1
    if family == NONE or (is_unnamed and family == _family(builder, after)):
        return 0, 0
    cell = rules.first_changeover + row * rules.n_family_rows + builder.runs[after].family_row
    changeover = builder.rules.changeovers[cell]
    return changeover.duration, changeover.duration * changeover.attended


@routine
def has_room(builder: Builder, head: int, changeover: int, attended: int) -> bool:
    """Whether this changeover could take the place of the one that a booked run has."""
    run = builder.runs[head]
    begins = run.start - changeover
    if begins < (0 if is_fixed(builder, head) else builder.rules.now):
        return False
    if available_from(builder, run.machine, begins, changeover) > begins:
        return False
    use = builder.uses[builder.rules.ops[head].first_use + CHANGEOVER_USE]
    more = attended - (use.end - use.start)
    if run.worker == NONE or more <= 0:
        return True
    return available_from(builder, builder.shop.n_machines + run.worker, begins, more) == begins
