"""Short ways to call the exact methods."""

import threading

from drfjssp_pymoo.exact.cp_sat import solve_cp_sat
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
