"""Short ways to call the exact methods."""

import threading

import pytest
from ortools.sat.python import cp_model

from drfjssp_pymoo import InfeasibleError
from drfjssp_pymoo.exact.cp_sat import solve_cp_sat
from drfjssp_pymoo.exact.objective import linear_objective
from drfjssp_pymoo.model.ticked import TickedInstance


def run(ticked, objective="total_completion_time", method=solve_cp_sat, **keywords):
    defaults = {"time_limit": 60, "seed": 0, "threads": 1, "stop": threading.Event()}
    return method(ticked, objective, **defaults | keywords)


def proven(instance, objective="total_completion_time", method=solve_cp_sat, **keywords):
    """Return the optimum, having checked the schedule and that the bound meets its value."""
    ticked = TickedInstance(instance)
    outcome = run(ticked, objective, method, **keywords)
    value = ticked.schedule(outcome.placements).value(objective)
    assert outcome.optimal
    assert abs(outcome.lower_bound - value) < 1e-7
    return value


def any_schedule(ticked):
    """Labour cost ignores time, so this schedule is arbitrary, and quickly found."""
    return run(ticked, "labor_cost").placements


def assert_hint_fits(formulation, objective, hint):
    """Every variable has a hint, and together they are a solution with the schedule's value."""
    expression, unit = linear_objective(formulation, objective, 2**53)
    proto = formulation.model.proto
    assert len(proto.solution_hint.vars) == len(proto.variables)
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert solver.solve(formulation.model) == cp_model.OPTIMAL
    if formulation.is_faithful:
        value = formulation.ticked.schedule(hint).value(objective)
        assert float(formulation.hinted(expression) * unit) == pytest.approx(value, abs=1e-6)


def proven_or_none(instance, objective):
    """Return the optimum, or None if it is proven that no schedule exists."""
    try:
        return proven(instance, objective)
    except InfeasibleError as error:
        if not str(error).startswith("no schedule exists"):  # the checker has refused a schedule
            raise
        return None
