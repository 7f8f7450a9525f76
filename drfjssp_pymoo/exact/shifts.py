"""Keeping an interval within weekly windows, however many weeks it may fall in."""

from collections.abc import Sequence

from ortools.sat.python.cp_model import Domain

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import Interval, Linear, Literal, total
from drfjssp_pymoo.model.shifts import TickSpan


def choose_window(
    formulation: Formulation,
    start: Linear,
    end: Linear,
    windows: Sequence[TickSpan],
    applies: Literal,
) -> tuple[Linear, list[Literal]]:
    """If `applies`, put a span into one window. Return the week, and a literal for each window."""
    week = formulation.ticked.week
    # Counted from the first opening, no window straddles two weeks.
    weeks = _weeks_before(formulation, start - (windows[0][0] if windows else 0))
    time, holds = formulation.hinted(start - week * weeks), formulation.hinted(applies)
    low, high = formulation.range(start - week * weeks)
    literals: list[Literal] = []
    for opens, closes in windows:
        if closes <= low or high < opens:
            literals.append(0)
            continue
        literals.append(chosen := formulation.integer(0, 1, holds and opens <= time < closes))
        formulation.at_most_zero(week * weeks + opens - start, unless=1 - chosen)
        formulation.at_most_zero(end - week * weeks - closes, unless=1 - chosen)
    formulation.model.add(total(literals) == applies)
    return weeks, literals


def restrict_time_of_week(
    formulation: Formulation, interval: Interval, choices: dict[tuple[TickSpan, ...], Literal]
) -> None:
    """Put an interval into the windows whose literal holds, if any does. For CP-SAT only."""
    start, size, end = interval
    if not isinstance(size, int):
        for windows, applies in choices.items():
            choose_window(formulation, start, end, windows, applies)
        return
    week = formulation.ticked.week
    rest = formulation.integer(0, week - 1, formulation.hinted(start) % week)
    formulation.model.add(start == week * _weeks_before(formulation, start) + rest)
    for windows, applies in choices.items():
        fitting = [
            [opens - shift, closes - size - shift]
            for shift in (0, week)
            for opens, closes in windows
            if closes - opens >= size
        ]
        allowed = Domain.from_intervals(fitting)
        formulation.model.add_linear_expression_in_domain(rest, allowed).only_enforce_if(applies)


def _weeks_before(formulation: Formulation, time: Linear) -> Linear:
    week, (low, high) = formulation.ticked.week, formulation.range(time)
    return formulation.integer(low // week, high // week, formulation.hinted(time) // week)
