"""The built-in objectives as linear expressions with whole coefficients."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from drfjssp_pymoo.bounds.job_costs import terms
from drfjssp_pymoo.errors import one_of
from drfjssp_pymoo.exact import loads
from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import Linear, total
from drfjssp_pymoo.exact.outcome import ObjectiveLimit, with_slack
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.objectives import TRAITS

_Terms = Iterator[tuple[Fraction, Linear]]


class LinearObjective(NamedTuple):
    """`expression` times `unit` is no less than the objective, and equal to it once minimised."""

    expression: Linear
    unit: Fraction


def named(objective: str, ceiling: ObjectiveLimit | None) -> list[str]:
    """Return the objective to minimise, and the one with a ceiling."""
    names = [objective, ceiling[0]] if ceiling else [objective]
    return [one_of("objective", name, TRAITS) for name in names]


def linear_objective(formulation: Formulation, objective: str, largest: int) -> LinearObjective:
    """Add what the objective needs to the model. Rates are rounded if it could pass `largest`."""
    if TRAITS[objective].over_jobs:
        listed = _completion_terms(formulation, objective)
    else:
        listed = _LOAD_TERMS[objective](formulation)
    parts = [(factor, part) for factor, part in listed if factor]
    factors = [factor for factor, _ in parts]
    unit = Fraction(
        math.gcd(*(f.numerator for f in factors)) or 1, math.lcm(*(f.denominator for f in factors))
    )
    reach = sum(abs(factor) * max(1, *map(abs, formulation.range(part))) for factor, part in parts)
    if reach / unit > largest:
        unit, formulation.is_faithful = Fraction(reach) / largest, False
    return LinearObjective(total(round(factor / unit) * part for factor, part in parts), unit)


def add_ceiling(formulation: Formulation, ceiling: ObjectiveLimit | None, largest: int) -> None:
    """Keep an objective within its limit. The hint, which is within it, stays a solution."""
    if ceiling is None:
        return
    expression, unit = linear_objective(formulation, ceiling[0], largest)
    low, high = formulation.range(expression)
    limit = math.floor(min(high, max(low - 1, with_slack(ceiling[1]) / unit)))
    if formulation.hint:
        limit = max(limit, formulation.hinted(expression))
    formulation.model.add(expression <= formulation.integer(limit, limit, limit))


def _completion_terms(formulation: Formulation, objective: str) -> _Terms:
    traits, tick = TRAITS[objective], formulation.ticked.grid.tick
    counted = []
    for number, job in enumerate(formulation.ticked.jobs):
        weight, date = terms(objective, job)
        if weight:
            counted.append(
                (_fraction(weight), [end - date for end in formulation.last_ends(number)])
            )
    if traits.over_jobs == "max":
        yield tick, formulation.maximum([own for _, times in counted for own in times] or [0])
        return
    for factor, times in counted:
        if traits.unit == "jobs":
            is_late = formulation.integer(0, 1, max(map(formulation.hinted, times)) > 0)
            for lateness in times:
                formulation.at_most_zero(lateness, unless=is_late)
            yield factor, is_late
        elif traits.counts_from == "due":
            yield tick * factor, formulation.maximum([*times, 0])
        else:
            yield tick * factor, formulation.maximum(times) if len(times) > 1 else times[0]


def _worker_imbalance(formulation: Formulation) -> _Terms:
    if attended := loads.worker_loads(formulation):
        yield formulation.ticked.grid.tick, formulation.maximum(attended)
        yield formulation.ticked.grid.tick, formulation.maximum([-load for load in attended])


def _labor_cost(formulation: Formulation) -> _Terms:
    workers = formulation.ticked.instance.workers
    for worker, load in zip(workers, loads.worker_loads(formulation), strict=True):
        yield _per_tick(formulation, worker.cost), load


def _max_machine_load(formulation: Formulation) -> _Terms:
    yield formulation.ticked.grid.tick, formulation.maximum(loads.machine_loads(formulation) or [0])


def _total_machine_load(formulation: Formulation) -> _Terms:
    yield formulation.ticked.grid.tick, total(loads.machine_loads(formulation))


def _total_changeover_time(formulation: Formulation) -> _Terms:
    yield formulation.ticked.grid.tick, loads.changeover_time(formulation)


def _energy(formulation: Formulation) -> _Terms:
    jobs, machines = range(len(formulation.jobs)), formulation.ticked.instance.machines
    makespan = formulation.maximum([end for job in jobs for end in formulation.last_ends(job)])
    for number, load in enumerate(loads.machine_loads(formulation)):
        machine = machines[number]
        yield _per_tick(formulation, machine.power), load
        if machine.idle_power:
            busy = load if machine.capacity == 1 else loads.busy_time(formulation, number)
            yield _per_tick(formulation, machine.idle_power), makespan - busy


_LOAD_TERMS: dict[str, Callable[[Formulation], _Terms]] = {
    "worker_imbalance": _worker_imbalance,
    "labor_cost": _labor_cost,
    "max_machine_load": _max_machine_load,
    "total_machine_load": _total_machine_load,
    "total_changeover_time": _total_changeover_time,
    "energy": _energy,
}


def _per_tick(formulation: Formulation, hourly_rate: float) -> Fraction:
    ticked = formulation.ticked
    return ticked.grid.tick / UNITS_PER_HOUR[ticked.instance.unit] * _fraction(hourly_rate)


def _fraction(rate: float) -> Fraction:
    """The simple fraction that a float stands for, or else its exact value."""
    simple = Fraction(rate).limit_denominator(10**6)
    return simple if math.isclose(simple, rate, rel_tol=1e-15) else Fraction(rate)
