"""Which machine and worker may run a kind of operation, and for how long."""

from drfjssp_pymoo.kernels.chance import Dice, below
from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.tables import Shop


@inlined
def find_choice(shop: Shop, kind: int, machine: int) -> int:
    """The kind's row in `shop.choices` for this machine, or -1."""
    for choice in range(shop.kinds[kind].first_choice, shop.kinds[kind].end_choice):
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
def duration_on(shop: Shop, kind: int, machine: int, worker: int) -> int:
    """The duration with this pair, or -1 if it is not eligible."""
    choice = find_choice(shop, kind, machine)
    mode = find_mode(shop, choice, worker) if choice >= 0 else -1
    return shop.modes[mode].duration if mode >= 0 else -1


@inlined
def random_choice(shop: Shop, kind: int, dice: Dice) -> int:
    row = shop.kinds[kind]
    return row.first_choice + below(dice, row.end_choice - row.first_choice)


@inlined
def random_worker(shop: Shop, choice: int, dice: Dice) -> int:
    row = shop.choices[choice]
    return shop.modes[row.first_mode + below(dice, row.end_mode - row.first_mode)].worker


@inlined
def span_count(shop: Shop, kind: int) -> int:
    return max(1, shop.kinds[kind].end_span - shop.kinds[kind].first_span)


@inlined
def span_of(shop: Shop, kind: int, index: int, duration: int) -> tuple[int, int]:
    """The offsets of an intervention."""
    row = shop.kinds[kind]
    if row.first_span == row.end_span:
        return 0, duration
    span = shop.spans[row.first_span + index]
    return span.start, span.end


@inlined
def attended_time(shop: Shop, kind: int, duration: int) -> int:
    row = shop.kinds[kind]
    return duration if row.first_span == row.end_span else row.attended
