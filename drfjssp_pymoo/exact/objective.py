"""The built-in objectives as linear expressions with whole coefficients."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python.cp_model import LinearExpr

from drfjssp_pymoo.bounds.job_costs import terms
from drfjssp_pymoo.errors import one_of
from drfjssp_pymoo.exact.formulation import Formulation, Linear
from drfjssp_pymoo.exact.outcome import Outcome, Placements
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.schedule import OBJECTIVES
from drfjssp_pymoo.model.ticked import UNATTENDED

_Term = tuple[Fraction, Linear]


class LinearObjective(NamedTuple):
    """`expression` times `unit` is the objective; only roughly so, unless `faithful`."""

    expression: Linear
    unit: Fraction
    faithful: bool

    def outcome(self, best: Placements | None, value: float, bound: float) -> Outcome:
        """Translate a solver's value and bound. Those of a rounded model prove nothing."""
        if not self.faithful or not math.isfinite(bound):
            return Outcome(best, None, False)
        in_unit = float(int(min(bound, value)) * self.unit)
        return Outcome(best, round(in_unit, 8), bound >= value)


def linear_objective(formulation: Formulation, objective: str, largest: int) -> LinearObjective:
    """Add what the objective needs to the model. Rates are rounded if it could pass `largest`."""
    listed = _terms(formulation, one_of("objective", objective, OBJECTIVES))
    parts = [(factor, part) for factor, part in listed if factor]
    factors = [factor for factor, _ in parts]
    unit = Fraction(
        math.gcd(*(f.numerator for f in factors)) or 1, math.lcm(*(f.denominator for f in factors))
    )
    reach = sum(abs(factor) * max(1, *map(abs, formulation.range(part))) for factor, part in parts)
    fits = reach / unit <= largest
    if not fits:
        unit = Fraction(reach) / largest
    expression = LinearExpr.sum([round(factor / unit) * part for factor, part in parts])
    return LinearObjective(expression, unit, fits and formulation.ticked.grid.exact)


def _terms(formulation: Formulation, objective: str) -> Iterator[_Term]:
    instance, tick = formulation.ticked.instance, formulation.ticked.grid.tick
    hours = tick / UNITS_PER_HOUR[instance.unit]
    if objective == "worker_imbalance":
        if loads := _worker_loads(formulation):
            yield tick, formulation.maximum(loads)
            yield tick, formulation.maximum([-load for load in loads])
    elif objective == "labor_cost":
        for worker, load in zip(instance.workers, _worker_loads(formulation), strict=True):
            yield hours * _fraction(worker.cost), load
    elif objective == "max_machine_load":
        yield tick, formulation.maximum(_machine_loads(formulation))
    elif objective == "energy":
        end = formulation.maximum([job[-1].run.end for job in formulation.jobs])
        for machine, load in zip(instance.machines, _machine_loads(formulation), strict=True):
            yield hours * _fraction(machine.power), load
            yield hours * _fraction(machine.idle_power), end - load
    else:
        yield from _completion_terms(formulation, objective)


def _completion_terms(formulation: Formulation, objective: str) -> Iterator[_Term]:
    tick = formulation.ticked.grid.tick
    counted = []
    for chain, job in zip(formulation.ticked.jobs, formulation.jobs, strict=True):
        weight, date = terms(objective, chain)
        if weight:
            counted.append((_fraction(weight), job[-1].run.end - date))
    if objective in ("makespan", "max_lateness"):
        yield tick, formulation.maximum([lateness for _, lateness in counted] or [0])
        return
    for factor, lateness in counted:
        if objective == "tardy_jobs":
            late = formulation.integer(0, 1, formulation.hinted(lateness) > 0)
            formulation.model.add(lateness <= max(1, formulation.range(lateness)[1]) * late)
            yield factor, late
        elif objective == "total_tardiness":
            yield tick * factor, formulation.maximum([lateness, 0])
        else:
            yield tick * factor, lateness


def _machine_loads(formulation: Formulation) -> list[Linear]:
    shares = (
        (machine, duration * chosen)
        for variables in formulation.operations
        for machine, duration, chosen in variables.machines
    )
    return _totals(len(formulation.ticked.instance.machines), shares)


def _worker_loads(formulation: Formulation) -> list[Linear]:
    shares = (
        (worker, sum(end - start for start, end in variables.operation.spans(duration)) * chosen)
        for variables in formulation.operations
        for worker, duration, chosen in variables.workers
        if worker != UNATTENDED
    )
    return _totals(len(formulation.ticked.instance.workers), shares)


def _totals(count: int, shares: Iterable[tuple[int, Linear]]) -> list[Linear]:
    listed: list[list[Linear]] = [[] for _ in range(count)]
    for resource, share in shares:
        listed[resource].append(share)
    return [LinearExpr.sum(own) for own in listed]


def _fraction(rate: float) -> Fraction:
    """The simple fraction that a float stands for, or else its exact value."""
    simple = Fraction(rate).limit_denominator(10**6)
    return simple if math.isclose(simple, rate, rel_tol=1e-15) else Fraction(rate)
