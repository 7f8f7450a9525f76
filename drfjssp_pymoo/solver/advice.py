"""Warnings about arguments that cannot mean what the user expects on this instance."""

from collections.abc import Iterable, Sequence

from drfjssp_pymoo.errors import warn
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.identity import match_plan
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.schedule import Objective, named_rows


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
        warn(f"{message}; give it one", level=3)
    for objective in objectives:
        is_given, remedy = needs.get(objective, (True, ""))
        if not is_given:
            warn(f"{objective} is 0 for every schedule; give {remedy}", level=3)


def warm_rows(instance: Instance, warm_start: Iterable[Assignment]) -> list[Assignment]:
    """Return a warm start matched with the instance. It is only a start, so a guess will do."""
    plan = match_plan(instance, named_rows("warm_start", warm_start))
    if plan.guessed:
        cause = "its rows have no names and its route has another length, so they go by position"
        warn(f"warm_start, job {plan.guessed[0]}: {cause}; name the operations", level=3)
    return plan.rows
