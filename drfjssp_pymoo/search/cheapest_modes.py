"""Objectives that add up a cost for each operation's mode, and so need no search.

Unless a rule ties operations together, as batches and deadlines do, any schedule with each
operation in its cheapest mode is optimal. The quick bound then proves it.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache

from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance, TickedOperation
from drfjssp_pymoo.search.incumbent import Incumbent

ModeCost = Callable[[TickedInstance, TickedOperation, int, int], float]
"""Takes an operation, a worker and the duration with that worker."""


def _attended(operation: TickedOperation, duration: int) -> int:
    return sum(end - start for start, end in operation.spans(duration))


def _labor(ticked: TickedInstance, operation: TickedOperation, worker: int, duration: int) -> float:
    rate = 0 if worker == UNATTENDED else ticked.instance.workers[worker].cost
    return rate * _attended(operation, duration)


MODE_COSTS: dict[str, ModeCost] = {
    "labor_cost": _labor,
    "total_machine_load": lambda ticked, operation, worker, duration: duration,
}


def offer_cheapest_modes(incumbent: Incumbent, mode_cost: ModeCost) -> None:
    """Offer the incumbent's order with each operation in the least used of its cheapest modes."""
    encoding, ticked = incumbent.encoding, incumbent.encoding.ticked

    @cache
    def cheapest(operation: TickedOperation) -> list[tuple[int, int, int]]:
        costs = {
            (machine, worker, duration): mode_cost(ticked, operation, worker, duration)
            for machine, options in operation.choices()
            for worker, duration in options
        }
        least = min(costs.values())
        return [mode for mode, cost in costs.items() if cost == least]

    machine_loads, worker_loads = Counter[int](), Counter[int]()
    placed = incumbent.placed
    order, rows = start_order(placed), encoding.rows(placed)
    for op in order.tolist():
        if not (operation := ticked.operations[op]).fixed:
            machine, worker, duration = min(
                cheapest(operation), key=lambda m: machine_loads[m[0]] + worker_loads[m[1]] + m[2]
            )
            machine_loads[machine] += duration
            worker_loads[worker] += _attended(operation, duration) if worker != UNATTENDED else 0
            rows[op] = machine, worker, 0, duration  # as early as it can be
    incumbent.offer_chromosome(encoding.chromosome(encoding.records(rows), order))
