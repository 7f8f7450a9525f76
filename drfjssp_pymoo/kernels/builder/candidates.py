"""Trying only some of a large pool of machines or workers, so that a booking costs no more there.

Those on which the move has made room are always tried. Multiples of the golden ratio spread the
others evenly over the pool, and differently for each run.
"""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import inlined, routine

_WHOLE, _GOLDEN = 1024, 633


@inlined
def set_sampling(builder: Builder, is_sampling: bool) -> None:
    counters = builder.counters[0]
    counters.is_sampling, counters.has_skipped, counters.listed_mode = is_sampling, False, NONE


@routine
def list_choices(builder: Builder, op_type: int) -> int:
    """Fill `choices_to_try`, and return their number."""
    row, count = builder.shop.op_types[op_type], 0
    share = _share(builder, row.end_choice - row.first_choice, builder.options[0].max_machines)
    for choice in range(row.first_choice, row.end_choice):
        builder.choices_to_try[count] = choice
        count += share == _WHOLE or _is_drawn(builder, builder.shop.choices[choice].machine, share)
    return count


@routine
def list_modes(builder: Builder, choice: int) -> int:
    """Fill `modes_to_try`, and return their number. Most machines share their list of workers."""
    shop, row, counters, count = builder.shop, builder.shop.choices[choice], builder.counters[0], 0
    if counters.listed_mode != row.first_mode:
        share = _share(builder, row.end_mode - row.first_mode, builder.options[0].max_workers)
        for mode in range(row.first_mode, row.end_mode):
            builder.modes_to_try[count], worker = mode, shop.n_machines + shop.modes[mode].worker
            count += share == _WHOLE or _is_drawn(builder, worker, share)
        counters.listed_mode, counters.n_listed_modes = row.first_mode, count
    return counters.n_listed_modes


@inlined
def _share(builder: Builder, count: int, limit: int) -> int:
    """The share of a pool to draw, out of `_WHOLE`."""
    if count <= limit or not builder.counters[0].is_sampling:
        return _WHOLE
    builder.counters[0].has_skipped = True
    return _WHOLE * limit // (2 * count)  # those with room make up the other half


@inlined
def _is_drawn(builder: Builder, resource: int, share: int) -> bool:
    is_drawn = (resource + builder.counters[0].stamp) * _GOLDEN & (_WHOLE - 1) < share
    return is_drawn | (builder.resource_notes[resource].n_vacated > 0)
