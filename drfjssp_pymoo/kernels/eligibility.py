"""Which machine and worker may run a type of operation, and for how long."""

from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.rng import Rng, below
from drfjssp_pymoo.kernels.tables import Shop


@inlined
def find_choice(shop: Shop, op_type: int, machine: int) -> int:
    """The type's row in `shop.choices` for this machine, or -1."""
    for choice in range(shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice):
        if shop.choices[choice].machine == machine:
            return choice
    return -1


@inlined
def find_mode(shop: Shop, choice: int, worker: int) -> int:
    """The choice's row in `shop.modes` for this worker, or -1."""
    for mode in range(shop.choices[choice].first_mode, shop.choices[choice].end_mode):
        if shop.modes[mode].worker == worker:
            return mode
    return -1


@inlined
def duration_on(shop: Shop, op_type: int, machine: int, worker: int) -> int:
    """The duration with this pair, or -1 if it is not eligible."""
    choice = find_choice(shop, op_type, machine)
    mode = find_mode(shop, choice, worker) if choice >= 0 else -1
    return shop.modes[mode].duration if mode >= 0 else -1


@inlined
def random_choice(shop: Shop, op_type: int, rng: Rng) -> int:
    row = shop.op_types[op_type]
    return row.first_choice + below(rng, row.end_choice - row.first_choice)


@inlined
def random_worker(shop: Shop, choice: int, rng: Rng) -> int:
    row = shop.choices[choice]
    return shop.modes[row.first_mode + below(rng, row.end_mode - row.first_mode)].worker


@inlined
def span_count(shop: Shop, op_type: int) -> int:
    return max(1, shop.op_types[op_type].end_span - shop.op_types[op_type].first_span)


@inlined
def span_of(shop: Shop, op_type: int, index: int, duration: int) -> tuple[int, int]:
    """The offsets of an intervention."""
    row = shop.op_types[op_type]
    if row.first_span == row.end_span:
        return 0, duration
    span = shop.spans[row.first_span + index]
    return span.start, span.end


@inlined
def attended_time(shop: Shop, op_type: int, duration: int) -> int:
    row = shop.op_types[op_type]
    return duration if row.first_span == row.end_span else row.attended
