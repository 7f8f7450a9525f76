"""Warnings about objectives that cannot mean what the user expects on this instance."""

import warnings
from collections.abc import Sequence

from drfjssp_pymoo.errors import InputWarning
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.schedule import Objective


def warn_of_missing_data(instance: Instance, objectives: Sequence[Objective]) -> None:
    """Warn, at the caller of `solve`, of objectives that are always 0 or that ignore a weight."""
    has_dues = any(job.due is not None for job in instance.jobs)
    needs: dict[Objective, tuple[bool, str]] = {
        "labor_cost": (any(w.cost for w in instance.workers), "the workers a cost"),
        "energy": (any(m.power or m.idle_power for m in instance.machines), "the machines a power"),
        "total_changeover_time": (bool(instance.changeovers), "the instance changeovers"),
    }
    for name, traits in TRAITS.items():
        if traits.counts_from == "due":
            needs[name] = (has_dues, "the jobs due dates")
    unhurried = [job.name for job in instance.jobs if job.due is None and job.weight > 1]
    if has_dues and unhurried and "total_tardiness" in objectives:
        message = f"job {unhurried[0]} has a weight but no due date, so total_tardiness ignores it"
        warnings.warn(f"{message}; give it one", InputWarning, stacklevel=3)
    for objective in objectives:
        is_given, remedy = needs.get(objective, (True, ""))
        if not is_given:
            message = f"{objective} is 0 for every schedule; give {remedy}"
            warnings.warn(message, InputWarning, stacklevel=3)
