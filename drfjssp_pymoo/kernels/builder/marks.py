"""A machine's marks, sorted by time: its runs if it has changeovers, its load if it has capacity.

A load is a step function. Each mark gives the number of runs from its time until the next mark.
"""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import NEVER


@routine
def mark_after(builder: Builder, machine: int, time: int) -> int:
    """The machine's first mark later than `time`, or the end of its marks."""
    low, high = builder.rules.resources[machine].first_mark, builder.resources[machine].end_mark
    while low < high:
        middle = (low + high) >> 1
        if builder.marks[middle].time > time:
            high = middle
        else:
            low = middle + 1
    return low


@routine
def run_at(builder: Builder, machine: int, mark: int) -> int:
    """The leader of the run with this mark; NONE before the machine's first and after its last."""
    if builder.rules.resources[machine].first_mark <= mark < builder.resources[machine].end_mark:
        return builder.marks[mark].value
    return NONE


@routine
def insert_mark(builder: Builder, machine: int, mark: int, time: int, value: int) -> None:
    marks = builder.marks
    for later in range(builder.resources[machine].end_mark, mark, -1):
        marks[later] = marks[later - 1]
    builder.resources[machine].end_mark += 1
    marks[mark].time, marks[mark].value = time, value


@routine
def delete_mark(builder: Builder, machine: int, mark: int) -> None:
    marks = builder.marks
    builder.resources[machine].end_mark -= 1
    for later in range(mark, builder.resources[machine].end_mark):
        marks[later] = marks[later + 1]


@routine
def _load_before(builder: Builder, machine: int, mark: int) -> int:
    is_first = mark == builder.rules.resources[machine].first_mark
    return 0 if is_first else builder.marks[mark - 1].value


@routine
def _step_at(builder: Builder, machine: int, time: int) -> int:
    """The mark at this time, made if there is none."""
    mark = mark_after(builder, machine, time)
    if mark > builder.rules.resources[machine].first_mark and builder.marks[mark - 1].time == time:
        return mark - 1
    insert_mark(builder, machine, mark, time, _load_before(builder, machine, mark))
    return mark


@routine
def change_load(builder: Builder, machine: int, start: int, end: int, change: int) -> None:
    """Add `change` runs to a span that has some length."""
    first = _step_at(builder, machine, start)
    last = _step_at(builder, machine, end)
    for mark in range(first, last):
        builder.marks[mark].value += change
    for mark in (last, first):
        if builder.marks[mark].value == _load_before(builder, machine, mark):
            delete_mark(builder, machine, mark)


@routine
def room_from(builder: Builder, machine: int, time: int, length: int) -> int:
    """The first start at or after `time` from which the machine is never full for `length`."""
    capacity = builder.rules.resources[machine].capacity
    for mark in range(mark_after(builder, machine, time), builder.resources[machine].end_mark):
        if _load_before(builder, machine, mark) >= capacity:
            time = builder.marks[mark].time
        elif builder.marks[mark].time >= time + length:
            break
    return time


@routine
def room_until(builder: Builder, machine: int, time: int) -> int:
    """When the machine is next full, from `time` on."""
    capacity = builder.rules.resources[machine].capacity
    for mark in range(mark_after(builder, machine, time), builder.resources[machine].end_mark):
        if _load_before(builder, machine, mark) >= capacity:
            return time
        time = builder.marks[mark].time
    return NEVER
