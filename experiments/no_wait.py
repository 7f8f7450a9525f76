"""The least makespan of a no-wait flow shop, which is a travelling salesman's shortest tour."""

from itertools import permutations

import numpy as np
from ortools.sat.python import cp_model

from drfjssp_pymoo import Instance

_SECONDS = 60


def flow_shop_optimum(shop: Instance) -> float:
    """Return a lower bound, which is the optimum unless CP-SAT runs out of time."""
    durations = np.array([[op.duration for op in job.operations] for job in shop.jobs], int)
    durations = np.vstack([0 * durations[0], durations])  # an empty job begins and ends the tour
    ends = durations.cumsum(axis=1)
    delays = (ends[:, None] - (ends - durations)[None]).max(axis=2)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    arcs = [(i, j, model.new_bool_var("")) for i, j in permutations(range(len(delays)), 2)]
    model.add_circuit(arcs)
    model.minimize(sum(int(delays[i, j]) * is_taken for i, j, is_taken in arcs))
    solver.parameters.max_time_in_seconds = _SECONDS
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.solve(model)
    return solver.best_objective_bound
