"""The rows of fixed operations."""

from collections import Counter

from drfjssp_pymoo.errors import InfeasibleError
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker import check
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.runs import Placed
from drfjssp_pymoo.model.shifts import end_of_work


def fixed_rows(instance: Instance) -> dict[int, Placed]:
    """Return the row of each fixed operation with that operation, by its number.

    Raises:
        InfeasibleError: They break a rule among themselves. Changeovers are not judged, since a
            free run may come between two fixed ones.
    """
    placed = pinned_rows(instance)
    violations = check(instance, (row for row, _ in placed.values())) if placed else []
    if clashes := [str(v) for v in violations if v.kind not in ("missing", "changeover")]:
        heading = "no schedule exists; move or free these fixed operations:"
        raise InfeasibleError("\n".join([heading, *clashes]))
    return placed


def pinned_rows(instance: Instance) -> dict[int, Placed]:
    """As `fixed_rows`, but unchecked."""
    places = ((job, i, op) for job in instance.jobs for i, op in enumerate(job.operations, 1))
    pinned = [(n, job, i, op, op.fixed) for n, (job, i, op) in enumerate(places) if op.fixed]
    sizes = Counter(fixed.batch for *_, fixed in pinned if fixed.batch)
    placed = {}
    for number, job, position, operation, fixed in pinned:
        end, size = fixed.end, sizes[fixed.batch] if fixed.batch else 1
        if end is None:
            end = end_of_run(instance, operation, fixed.machine, fixed.worker, fixed.start, size)
        place = fixed.machine, fixed.worker, fixed.start, end
        row = Assignment(
            job.name,
            position,
            *place,
            batch=fixed.batch,
            attendants=fixed.attendants,
            helpers=fixed.helpers,
            name=operation.name,
            status=fixed.status,
        )
        placed[number] = row, operation
    return placed


def end_of_run(
    instance: Instance,
    operation: Operation,
    machine: str | None,
    worker: str | None,
    start: float,
    members: int,
) -> float:
    """Return when a run ends if it does not wait. Where that is undefined, the checker objects."""
    work = (operation.duration_on(machine, worker) or 0) + (members - 1) * operation.extra_time
    resources = instance.resources_named(machine, worker) if operation.can_pause else []
    end = end_of_work(instance, resources, start, work)
    return start + work if end is None else end
