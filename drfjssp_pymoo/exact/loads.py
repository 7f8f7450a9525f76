"""How long machines run and workers attend, as linear expressions. A batch counts once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import Linear, Literal, total
from drfjssp_pymoo.exact.operation_variables import OperationVariables, Option


def machine_loads(formulation: Formulation) -> list[Linear]:
    shares = (
        share
        for variables in formulation.operations
        for share in _running_time(formulation, variables, variables.machine_options)
    )
    return _totals(len(formulation.ticked.machine_calendars), shares)


def worker_loads(formulation: Formulation) -> list[Linear]:
    shares = list(formulation.ticked.past_changeovers)
    for variables in formulation.operations:
        if not variables.operation.attendance:
            shares += _running_time(formulation, variables, variables.worker_options)
            for worker, chosen in variables.helping.items():
                leading = formulation.both(chosen, variables.leads)
                shares.append((worker, formulation.product(leading, variables.running)))
        for index, (begin, end) in enumerate(variables.operation.attendance):
            for worker, chosen in (*variables.attendant(index).items(), *variables.helping.items()):
                shares.append((worker, (end - begin) * formulation.both(chosen, variables.leads)))
        if changeover := formulation.changeovers.get(variables.number):
            for worker, chosen in variables.attendants[0].items():
                shares.append((worker, formulation.product(chosen, changeover.attended)))
    return _totals(len(formulation.ticked.worker_calendars), shares)


def changeover_time(formulation: Formulation) -> Linear:
    past = sum(ticks for _, ticks in formulation.ticked.past_changeovers)
    return past + total(own.ticks for own in formulation.changeovers.values())


def busy_time(formulation: Formulation, machine: int) -> Linear:
    """Return the time in which any run is running on a machine with capacity, once maximised.

    Each piece of a run is credited with a part of itself, and credited parts may not overlap.
    In order of start, each piece adds one stretch to the union, so the most credit is its length.
    """
    model, hinted = formulation.model, formulation.hinted
    pieces = [
        piece for own in formulation.operations for piece in _pieces(formulation, own, machine)
    ]
    intervals, sizes, covered = [], [], 0
    for start, end, is_here in sorted(pieces, key=lambda piece: hinted(piece[0])):
        low, high = formulation.range(start)[0], formulation.range(end)[1]
        if high <= low:
            continue
        credit = max(0, hinted(end) - max(covered, hinted(start))) * hinted(is_here)
        covered = hinted(end) if credit else covered
        size = formulation.integer(0, high - low, credit)
        first = formulation.integer(low, high, hinted(end) - credit)
        last = formulation.integer(low, high, hinted(end))
        is_credited = formulation.is_positive(size)
        model.add(is_credited <= is_here)
        model.add(first >= start).only_enforce_if(is_credited)
        model.add(last <= end).only_enforce_if(is_credited)
        model.add(size <= end - start)
        intervals.append(model.new_optional_interval_var(first, size, last, is_credited, ""))
        sizes.append(size)
    model.add_no_overlap(intervals)
    return total(sizes)


def _pieces(
    formulation: Formulation, variables: OperationVariables, machine: int
) -> Iterator[tuple[Linear, Linear, Literal]]:
    """Yield the start and end of a run's parts before and after its wait, and if it is here."""
    if machine not in variables.machine:
        return
    operation, (start, _, end) = variables.operation, variables.run
    is_here = formulation.both(variables.machine[machine], variables.leads)
    if operation.can_pause and formulation.ticked.week:
        formulation.is_faithful = False  # its pauses are counted as running
    if operation.can_wait:
        arrival = variables.resumed
        if operation.attendance:
            arrival = variables.last_origin + operation.attendance[-1][0]
        yield start, start + arrival - variables.resumed, is_here
        start = arrival
    yield start, end, is_here


def _running_time(
    formulation: Formulation, variables: OperationVariables, options: list[Option]
) -> Iterator[tuple[int, Linear]]:
    """Yield each resource's share: the duration if the operation leads, else its extra time."""
    extra_time = variables.operation.extra_time
    for resource, duration, chosen in options:
        if resource >= 0:
            leading = formulation.both(chosen, variables.leads)
            yield resource, duration * leading + extra_time * (chosen - leading)


def _totals(count: int, shares: Iterable[tuple[int, Linear]]) -> list[Linear]:
    listed = defaultdict(list)
    for resource, share in shares:
        listed[resource].append(share)
    return [total(listed[resource]) for resource in range(count)]
