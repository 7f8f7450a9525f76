"""Why no schedule exists: a set of requirements that cannot all be kept, in the user's words."""

from dataclasses import replace

from ortools.sat.python import cp_model

from drfjssp_pymoo.exact.cp_sat_search import CpSatParameters, search
from drfjssp_pymoo.exact.formulation import Formulation, Requirement
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.phrases import at, length_text

_MAX_LINES = 12


def explain(formulation: Formulation, parameters: CpSatParameters) -> str | None:
    """Return the message for a model that is proven infeasible. The model is changed.

    There is none if the cause may only be that the calendars are not known any further.
    """
    conflict, is_minimal = _conflict(formulation, replace(parameters, threads=1))
    if not conflict and formulation.ticked.calendar_end is not None:
        return None
    if not conflict and Feature.HELPERS in formulation.ticked.features:
        return (
            "no schedule exists: the worker and the helpers of some operation are never on shift "
            "together for long enough; let their shifts overlap, or make more workers eligible"
        )
    if not conflict:
        return (
            "no schedule exists: some operation fits no shift of its machines and workers; "
            "lengthen the shifts, or make more resources eligible"
        )
    lines = [_sentence(formulation, requirement) for requirement in conflict[:_MAX_LINES]]
    if len(conflict) > len(lines):
        lines.append(f"and {len(conflict) - len(lines):,} more")
    if len(conflict) == 1:
        heading = "this cannot be kept"
    elif is_minimal:
        heading = "these cannot all be kept, so ease at least one"
    else:
        heading = "these cannot all be kept (a longer time limit would narrow them down)"
    if formulation.ticked.features >= {Feature.PAUSES, Feature.DOWNTIME}:
        lines.append("note that work with can_pause pauses off shift, but not for downtime")
    return "\n".join([f"no schedule exists; {heading}:", *lines])


def _conflict(
    formulation: Formulation, parameters: CpSatParameters
) -> tuple[list[Requirement], bool]:
    """Return requirements that conflict, and whether it is proven that each is needed for that.

    Each requirement gets a literal that switches it on. CP-SAT assumes them all and names a core
    of those that its proof used. Leaving out one at a time then makes the core minimal.
    """
    model, switches = formulation.model, {}
    for ordering in formulation.orderings:  # without all their requirements, jobs are not identical
        ordering.only_enforce_if(False)
    for requirement, constraints in formulation.requirements.items():
        switches[requirement] = model.new_bool_var("")
        for constraint in constraints:
            constraint.only_enforce_if(switches[requirement])
    needed: list[Requirement] = []
    open_ = list(switches)
    left_out: list[Requirement] = []
    while True:
        model.clear_assumptions()
        model.add_assumptions([switches[own] for own in needed + open_])
        solver = parameters.solver(0, is_sum=True)
        status = search(solver, formulation)
        if status == cp_model.UNKNOWN:
            return sorted(needed + open_ + left_out), False
        if status == cp_model.INFEASIBLE:
            core = set(solver.sufficient_assumptions_for_infeasibility())
            open_ = [own for own in open_ if switches[own].index in core]
        else:
            needed += left_out
        if not open_:
            return sorted(needed), True
        left_out = [open_.pop()]


def _sentence(formulation: Formulation, requirement: Requirement) -> str:
    instance, (rule, subject) = formulation.ticked.instance, requirement
    if rule is Feature.CHANGEOVERS:
        return (
            f"machine {instance.machines[subject[0]].name!r} needs its changeovers, each of which "
            "ends exactly when its run starts: shorten them, lengthen the shifts, or leave more "
            "room before its fixed operations"
        )
    number = formulation.ticked.job_of[subject[0]]
    job, first = instance.jobs[number], formulation.jobs[number][0].number
    operations = [job.operations[own - first] for own in subject]
    names = " and ".join(
        repr(operation.name) if operation.name else str(own - first + 1)
        for own, operation in zip(subject, operations, strict=True)
    )
    who = f"job {job.name!r}"
    if rule is Feature.DEADLINES and job.deadline is None:
        return f"{who} must be complete before the dated shifts run out: add more shifts"
    if rule is Feature.DEADLINES:
        return (
            f"{who} must be complete by its deadline, {at(instance, job.deadline or 0)}: "
            "move the deadline, or make it a due date"
        )
    if rule is Feature.OUT_OF_ORDER:
        return (
            f"{who}: operation {names} is fixed, after its predecessors: fix it later, or free it"
        )
    if rule is Feature.MAX_GAP:
        return (
            f"{who}: operation {names} must start within its max_gap of "
            f"{length_text(instance, operations[0].max_gap or 0)}: raise max_gap, or bring the "
            "shifts closer"
        )
    remedies = {
        Feature.SAME_WORKER: "need the same worker (same_worker_as): make one more worker "
        "eligible for both, or drop the rule",
        Feature.OTHER_WORKER: "need different workers (other_worker_than): make one more worker "
        "eligible for either, or drop the rule",
        Feature.SAME_MACHINE: "need the same machine (same_machine_as): make one more machine "
        "eligible for both, or drop the rule",
        Feature.SAME_BATCH: "need runs with the same jobs (same_batch_as): free the one that is "
        "fixed, give both the same max_batch, or drop the rule",
    }
    return f"{who}: operations {names} {remedies[rule]}"
