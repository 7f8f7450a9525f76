"""Weekly shifts in ticks: whether an operation can ever fit them, and why not."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.spans import merged, time_text

TickSpan = tuple[int, int]


def weekly_windows(spans: Iterable[TickSpan], week: int) -> tuple[TickSpan, ...]:
    """Return the maximal windows that start within [0, week); none if they leave no gap."""
    repeated = merged(
        (start % week + k * week, start % week + k * week + end - start)
        for start, end in spans
        for k in (-1, 0, 1)
    )
    return tuple(span for span in repeated if 0 <= span[0] < week)


@lru_cache(maxsize=4096)
def fits_shifts(
    windows: tuple[TickSpan, ...], week: int, spans: tuple[TickSpan, ...], can_wait: bool
) -> bool:
    """Whether some start puts every intervention on shift."""
    if can_wait:
        return all(fits_shifts(windows, week, part, False) for part in (spans[:-1], spans[-1:]))
    needed = [(a, b) for a, b in spans if b > a]

    def on_shift(start: int, end: int) -> bool:
        return any((start - a) % week + end - start <= b - a for a, b in windows)

    # If any start fits, so does an earlier one at which an intervention opens a window.
    starts = (opening - a for opening, _ in windows for a, _ in needed)
    return not needed or any(all(on_shift(s + a, s + b) for a, b in needed) for s in starts)


def why_no_shift_fits(instance: Instance, job: Job, position: int) -> str:
    """Explain to a planner why an operation cannot be placed, and what would help."""
    operation = job.operations[position - 1]
    spans: Sequence[tuple[float, float]] = operation.attendance or [(0, operation.duration)]
    longest_need = max(end - start for start, end in spans)
    longest_shift = max(
        end - start
        for worker in instance.workers
        if worker.name in operation.workers
        for start, end in merged(
            (a + k * instance.week, b + k * instance.week) for a, b in worker.shifts for k in (0, 1)
        )
    )
    name = f" ({operation.name})" if operation.name else ""
    who, unit = ", ".join(operation.workers), instance.unit or "h"
    if longest_need > longest_shift:
        cause = (
            f"it needs a worker for {time_text(longest_need)} {unit} without a break, but the "
            f"longest shift of {who} is {time_text(longest_shift)} {unit}"
        )
        remedy = "Check the unit of its duration, or give its attendance as shorter interventions"
    else:
        listed = ", ".join(f"{time_text(start)}-{time_text(end)}" for start, end in spans)
        cause = f"no start puts all its interventions ({listed}) within the shifts of {who}"
        remedy = (
            "Move an intervention"
            if operation.can_wait
            else "Set can_wait to yes if the last intervention may be put off"
        )
    return (
        f"job {job.name}, operation {position}{name} cannot be placed: {cause}. "
        f"{remedy}, lengthen a shift, or allow a worker with other shifts."
    )
