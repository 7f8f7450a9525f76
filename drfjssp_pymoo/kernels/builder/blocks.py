"""Blocks: chains of operations whose gaps leave so little slack that they move as one.

Placed one by one, each late member would send all those before it back. So a block is removed as
a whole, starts where its machines have room for all of it, and is booked without interruption.
`BuildOptions.block_slack` says how tight a gap must be.
"""

from drfjssp_pymoo.kernels.builder.booking import remove
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import type_rules
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.kernels.timeline import free_from


@inlined
def next_in_block(builder: Builder, op: int) -> int:
    gap = builder.rules.gaps[op]
    return gap.successor if gap.slack <= builder.options[0].block_slack else NONE


@routine
def remove_blocks(builder: Builder) -> None:
    """Take out the rest of each removed operation's block, but no predecessor a second time."""
    index = 0
    while index < builder.counters[0].n_removed:
        op, index = builder.removed[index], index + 1
        before, after = builder.rules.gaps[op].predecessor, next_in_block(builder, op)
        is_in_block = before != NONE and next_in_block(builder, before) == op
        if is_in_block and not builder.op_notes[before].is_changed:
            remove(builder, before)
        if after != NONE:
            remove(builder, after)


@routine
def block_start(builder: Builder, head: int, start: int) -> int:
    """A time before which the machines lack room for the run and the rest of its block."""
    op, earliest, reach = head, start, 0  # `op` starts at most `reach` after the head
    while True:
        row, gap = builder.shop.op_types[builder.rules.ops[op].op_type], builder.rules.gaps[op]
        free = NEVER
        for choice in range(row.first_choice, row.end_choice):
            machine = builder.shop.choices[choice].machine
            if machine == NONE or free == earliest:
                free = earliest
                break
            free = min(free, free_from(builder.timelines, machine, earliest, row.shortest))
        if free > start + reach:
            start = free - reach
            if op != head:
                op, earliest, reach = head, start, 0
                continue
        after = next_in_block(builder, op)
        if after == NONE or builder.runs[after].is_booked or not _has_known_length(builder, op):
            return start
        op, earliest = after, free + row.shortest + gap.min_lag
        reach += row.longest + gap.min_lag + gap.slack


@inlined
def _has_known_length(builder: Builder, op: int) -> bool:
    can_wait = builder.shop.op_types[builder.rules.ops[op].op_type].can_wait
    is_alone = builder.runs[builder.runs[op].batch_head].n_members == 1
    return is_alone and not (can_wait or type_rules(builder, op).can_pause)
