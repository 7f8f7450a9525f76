"""The checker. It works on the user's own numbers and shares no code with any search.

Start at `check`. `jobs` has the rules on order, dates and partners, `runs` those on a single
operation or batch, and `resources` those on what resources do at once, with a calendar
of the checker's own in `shifts`.
"""

from collections.abc import Iterable
from dataclasses import replace

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker.jobs import job_violations
from drfjssp_pymoo.model.checker.resources import resource_violations
from drfjssp_pymoo.model.checker.runs import RunRules
from drfjssp_pymoo.model.checker.shifts import Roster
from drfjssp_pymoo.model.checker.violation import Violation, violation
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.phrases import at
from drfjssp_pymoo.model.runs import group_into_runs

__all__ = ["Violation", "broken_rules", "check"]


_OF_THE_ROWS = ("unknown", "repeated", "missing", "fixed")
"""The kinds that are errors in a list of rows, even for work that has begun."""


def check(instance: Instance, rows: Iterable[Assignment]) -> list[Violation]:
    """Return every rule that the rows break, other than by work that has begun."""
    return broken_rules(instance, rows)[0]


def broken_rules(
    instance: Instance, rows: Iterable[Assignment]
) -> tuple[list[Violation], list[Violation]]:
    """Return the violations, and the *deviations*: what work that has begun has broken."""
    violations: list[Violation] = []
    deviations: list[Violation] = []
    for found in _broken_rules(instance, rows):
        if found.kind == "unknown":
            violations.append(found)
            continue
        operation = instance.jobs_by_name[found.job].operations[found.operation - 1]
        is_past = operation.has_begun and found.kind not in _OF_THE_ROWS
        (deviations if is_past else violations).append(replace(found, name=operation.name))
    return violations, deviations


def _broken_rules(instance: Instance, rows: Iterable[Assignment]) -> list[Violation]:
    violations = []
    by_job: dict[str, list[Assignment | None]] = {
        job.name: [None] * len(job.operations) for job in instance.jobs
    }
    for row in rows:
        own = by_job.get(row.job, [])
        if row.operation > len(own):
            violations.append(violation("unknown", row, "the instance has no such operation"))
        elif own[row.operation - 1] is not None:
            again = f"is listed again, at {at(instance, row.start)}"
            violations.append(violation("repeated", row, again))
        else:
            own[row.operation - 1] = row
    runs = group_into_runs(
        (row, operation)
        for job in instance.jobs
        for row, operation in zip(by_job[job.name], job.operations, strict=True)
        if row is not None
    )
    roster = Roster(instance)
    violations += job_violations(instance, by_job, runs)
    violations += RunRules(instance, roster).violations(runs)
    violations += resource_violations(instance, roster, runs)
    return violations
