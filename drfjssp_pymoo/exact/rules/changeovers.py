"""Changeovers. The runs on a machine form a circuit, whose arcs say which follows which.

Only the run directly before counts, so the triangle inequality need not hold.
"""

from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from drfjssp_pymoo.bounds.changeovers import family_at_now, is_past
from drfjssp_pymoo.exact.formulation import ChangeoverTime, Formulation
from drfjssp_pymoo.exact.integer_model import Interval, Linear, Literal, total
from drfjssp_pymoo.exact.operation_variables import OperationVariables
from drfjssp_pymoo.model.features import Feature

_DEPOT = 0  # the node before the first run and after the last


class _Transition(NamedTuple):
    """A way for a run to follow another on `machine`, and the changeover that this takes."""

    machine: int
    ticks: int
    attended: bool
    chosen: Literal


def add_changeovers(formulation: Formulation) -> None:
    ticked = formulation.ticked
    arcs: dict[int, list[_Transition]] = defaultdict(list)
    for machine in filter(ticked.has_changeovers, range(len(ticked.machine_calendars))):
        for number, arc in _add_circuit(formulation, machine):
            if arc.ticks:
                arcs[number].append(arc)
    for number, own in arcs.items():
        _add_changeover(formulation, formulation.operations[number], own)


def _add_circuit(formulation: Formulation, machine: int) -> list[tuple[int, _Transition]]:
    """Sequence a machine's runs. Return each arc with the operation that it leads to."""
    ticked, model = formulation.ticked, formulation.model
    runs, present = _runs(formulation, machine)
    if not runs:
        return []
    hinted = [node for node in runs if formulation.hinted(present[node])]
    hinted.sort(key=lambda node: formulation.hinted(runs[node].run.start))
    hinted_arcs = set(pairwise([_DEPOT, *hinted, _DEPOT]))
    circuit = [(_DEPOT, _DEPOT, formulation.integer(0, 1, not hinted))]
    circuit += [(node, node, ~own) for node, own in present.items() if not isinstance(own, int)]
    circuit += [(n, _DEPOT, formulation.integer(0, 1, (n, _DEPOT) in hinted_arcs)) for n in runs]
    found, first_family = [], family_at_now(ticked, machine)
    for before, after in _possible_arcs(formulation, runs):
        chosen = formulation.integer(0, 1, (before, after) in hinted_arcs)
        circuit.append((before, after, chosen))
        family = first_family
        if before != _DEPOT:
            family = runs[before].operation.family
            model.add(runs[after].run.start >= runs[before].run.end).only_enforce_if(chosen)
        if family >= 0:
            ticks, attended = ticked.changeover(machine, family, runs[after].operation.family)
            found.append((runs[after].number, _Transition(machine, ticks, attended, chosen)))
    model.add_circuit(circuit)
    return found


def _runs(
    formulation: Formulation, machine: int
) -> tuple[dict[int, OperationVariables], dict[int, Literal]]:
    """Return by node what may yet run on the machine, and whether it does, for any time at all."""
    runs: dict[int, OperationVariables] = {}
    present = {}
    for own in formulation.operations:
        if machine in own.machine and not is_past(formulation.ticked, own.operation):
            counts = formulation.both(own.leads, formulation.is_positive(own.run.size))
            literal = formulation.both(own.machine[machine], counts)
            if not isinstance(literal, int) or literal:
                node = len(runs) + 1
                runs[node], present[node] = own, literal
    return runs, present


def _possible_arcs(
    formulation: Formulation, runs: dict[int, OperationVariables]
) -> list[tuple[int, int]]:
    """Leave out the arcs that go back in time, or that would pass over a fixed run."""
    fixed_starts = sorted(own.run.start for own in runs.values() if own.operation.fixed)
    starts = {node: formulation.range(own.run.start) for node, own in runs.items()}
    ends = {_DEPOT: (0, 0)} | {node: formulation.range(own.run.end) for node, own in runs.items()}
    return [
        (before, after)
        for before, (first_end, last_end) in ends.items()
        for after, (first_start, last_start) in starts.items()
        if before != after
        and first_end <= last_start
        and bisect_left(fixed_starts, first_start) <= bisect_left(fixed_starts, last_end)
    ]


def _add_changeover(
    formulation: Formulation, variables: OperationVariables, arcs: list[_Transition]
) -> None:
    """Hold the machine, and if need be the starter, right up to the run's start."""
    ticks = _length(formulation, arcs)
    with_worker = [arc for arc in arcs if arc.attended and variables.attendants[0]]
    attended = ticks if len(with_worker) == len(arcs) else _length(formulation, with_worker)
    formulation.changeovers[variables.number] = ChangeoverTime(ticks, attended)
    start, fixed, now = variables.run.start, variables.operation.fixed, formulation.ticked.now

    def before_start(size: Linear) -> Interval:
        return Interval(formulation.simple(start - size), size, start)

    interval = before_start(ticks)
    formulation.model.add(interval.start >= (0 if fixed else now))
    formulation.machine_uses.append(formulation.use(variables, interval, variables.machine))
    if with_worker:
        interval = interval if attended is ticks else before_start(attended)
        formulation.worker_uses.append(
            formulation.use(variables, interval, variables.attendants[0])
        )


def _length(formulation: Formulation, arcs: list[_Transition]) -> Linear:
    """Return the length that the chosen arc asks for. Each machine's part can be switched off."""
    if not arcs:
        return 0
    asked = total(arc.ticks * arc.chosen for arc in arcs)
    length = formulation.integer(0, max(arc.ticks for arc in arcs), formulation.hinted(asked))
    formulation.model.add(length <= asked)
    for machine in sorted({arc.machine for arc in arcs}):
        own = total(arc.ticks * arc.chosen for arc in arcs if arc.machine == machine)
        formulation.require(Feature.CHANGEOVERS, (machine,), length >= own)
    return length
