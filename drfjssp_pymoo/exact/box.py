"""Whether any schedule keeps limits on several objectives at once, asked of CP-SAT."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from drfjssp_pymoo.exact.cp_sat import MAX_OBJECTIVE, require_buildable
from drfjssp_pymoo.exact.cp_sat_resources import add_resources
from drfjssp_pymoo.exact.cp_sat_search import CpSatParameters, search
from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.objective import add_ceiling
from drfjssp_pymoo.exact.outcome import OutOfTime, Placements, TimeLimit
from drfjssp_pymoo.exact.rules import add_rules
from drfjssp_pymoo.model.features import BASIC, Feature
from drfjssp_pymoo.model.ticked import TickedInstance


class Answer(NamedTuple):
    """A schedule within the limits, a proof that there is none, or neither."""

    placements: Placements | None = None
    is_empty: bool = False


def search_box(
    ticked: TickedInstance, limits: Mapping[str, float], effort: float, seed: int, clock: TimeLimit
) -> Answer:
    """Search on one thread, for at most `effort` of CP-SAT's deterministic time.

    Raises:
        InputError: The model is too large to build.
    """
    require_buildable(ticked)
    if "makespan" in limits and ticked.features <= BASIC - {Feature.FIXED}:
        # No machine runs for longer than the makespan, which the LP would not see by itself.
        load = min(limits["makespan"], limits.get("max_machine_load", math.inf))
        limits = {**limits, "max_machine_load": load}
    try:
        formulation = Formulation(ticked, list(limits), None, clock)
        add_rules(formulation)
        add_resources(formulation)
        for ceiling in limits.items():
            add_ceiling(formulation, ceiling, MAX_OBJECTIVE)
    except OutOfTime:
        return Answer()
    solver = CpSatParameters(seed=seed, threads=1).solver(len(formulation.free), is_sum=False)
    own = solver.parameters
    own.max_deterministic_time = effort
    # There is no schedule whose neighbourhoods could be searched, and most questions are easy.
    own.interleave_search, own.cp_model_probing_level = False, 0
    found: list[Sequence[int]] = []
    status = search(solver, formulation, found.append)
    if found:
        return Answer(formulation.placements(found[0]))
    return Answer(is_empty=status == cp_model.INFEASIBLE and formulation.is_faithful)
