"""Objectives and constraints as users give them, checked."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from drfjssp_pymoo.errors import InputError, number
from drfjssp_pymoo.model.schedule import Objective, Schedule, objective_name

Constraint = Callable[[Schedule], float] | Mapping[Any, float]
"""A function that must not exceed 0, or objectives with the values that they must not exceed."""


def listed(objectives: Objective | Iterable[Objective]) -> tuple[Objective, ...]:
    """Return one or several objectives as a tuple, checked."""
    several = isinstance(objectives, Iterable) and not isinstance(objectives, str)
    given: tuple[Any, ...] = tuple(objectives) if several else (objectives,)  # type: ignore[arg-type]
    names = [objective_name(objective) for objective in given]
    if not given or len(set(given)) < len(given):
        raise InputError(f"give at least one objective, and each only once, not {names}")
    return given


def listed_constraints(constraints: Constraint | Iterable[Constraint]) -> tuple[Constraint, ...]:
    """Return one or several constraints as a tuple, checked."""
    several = isinstance(constraints, Iterable) and not isinstance(constraints, str | Mapping)
    given: tuple[Any, ...] = tuple(constraints) if several else (constraints,)  # type: ignore[arg-type]
    for constraint in given:
        if not callable(constraint) and not isinstance(constraint, Mapping):
            raise InputError(
                "a constraint is a function that returns at most 0 where it is kept, or limits "
                f'such as {{"makespan": 40}}, not {constraint!r}'
            )
    return tuple(each if callable(each) else _checked_limits(each) for each in given)


def _checked_limits(limits: Mapping[Objective, float]) -> dict[Objective, float]:
    return {
        objective: number(f"the limit of {objective_name(objective)}", limit, -math.inf)
        for objective, limit in limits.items()
    }


def limits_of(constraints: Iterable[Constraint]) -> list[tuple[Objective, float]]:
    """Return (what is measured, the most that it may be) for each column of `G`."""
    mappings = ({each: 0.0} if callable(each) else each for each in constraints)
    return [limit for mapping in mappings for limit in mapping.items()]
