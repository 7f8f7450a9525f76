"""Operations that pause while their machine or their worker is off shift."""

from collections import defaultdict
from collections.abc import Sequence

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import Linear, Literal, total
from drfjssp_pymoo.exact.operation_variables import OperationVariables
from drfjssp_pymoo.exact.shifts import choose_window
from drfjssp_pymoo.exact.time_windows import joint_shifts
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import NO_MACHINE, UNATTENDED


def add_pauses(formulation: Formulation) -> None:
    """The first and the last tick are on shift, and a run is longer by the time off in between."""
    for variables in formulation.free:
        if not variables.operation.can_pause:
            continue
        start, size, end = variables.run
        paused, takes_time = size - variables.running, formulation.is_positive(variables.running)
        on_shifts = []
        for windows, chosen in _choice_of_shifts(formulation, variables).items():
            on_shifts.append(applies := formulation.both(chosen, takes_time))
            first, last = (_time_off(formulation, t, windows, applies) for t in (start, end - 1))
            formulation.model.add(paused == last - first).only_enforce_if(applies)
        formulation.model.add(paused <= formulation.range(paused)[1] * total(on_shifts))


def _choice_of_shifts(
    formulation: Formulation, variables: OperationVariables
) -> dict[tuple[TickSpan, ...], Literal]:
    """Return a literal for each set of windows that machine and worker may have in common."""
    pairs = defaultdict(list)
    for machine, options in variables.operation.choices():
        for worker, _ in options:
            if (windows := joint_shifts(formulation.ticked, machine, worker)) is not None:
                on_machine = 1 if machine == NO_MACHINE else variables.machine[machine]
                by_worker = 1 if worker == UNATTENDED else variables.attendants[0][worker]
                pairs[windows].append(formulation.both(on_machine, by_worker))
    return {windows: formulation.any_of(own) for windows, own in pairs.items()}


def _time_off(
    formulation: Formulation, tick: Linear, windows: Sequence[TickSpan], applies: Literal
) -> Linear:
    """Keep a tick within the windows, and return the time outside them from time 0 until then."""
    weeks, literals = choose_window(formulation, tick, tick + 1, windows, applies)
    parts, on_shift = [], 0
    for (opens, closes), chosen in zip(windows, literals, strict=True):
        parts.append((opens - on_shift) * chosen)
        on_shift += closes - opens
    return total(parts) + (formulation.ticked.week - on_shift) * weeks
