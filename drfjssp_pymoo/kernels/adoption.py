"""Taking over a schedule that may stem from an earlier version of the instance."""

from collections.abc import Iterable

import numpy as np

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels.tables import Ints, Records
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.ticked import UNATTENDED, Placement, TickedInstance, TickedOperation


def requested_placements(
    ticked: TickedInstance, schedule: Iterable[Assignment]
) -> tuple[list[Placement], list[int]]:
    """Return each operation's requested place, on an eligible pair, and that pair's duration.

    An operation without a row would start at 0. Rows of unknown operations are ignored.
    """
    rows = {(r.job, r.operation): r for r in fields.items("a schedule", schedule, Assignment)}
    if not any(job in ticked.instance.jobs_by_name for job, _ in rows):
        raise InputError("the schedule has none of the instance's jobs; give one made for it")
    batches: dict[str, int] = {}
    requested, durations = [], []
    for job, own in zip(ticked.instance.jobs, ticked.jobs, strict=True):
        for position, operation in enumerate(own.operations, 1):
            row = rows.get((job.name, position))
            machine, worker, duration = _eligible_mode(ticked, operation, row)
            durations.append(duration)
            if operation.fixed or not row:
                requested.append(operation.fixed or Placement(machine, worker, 0, duration))
                continue
            start = ticked.grid.up(row.start)
            end = max(start + duration, ticked.grid.up(row.end) if operation.can_wait else 0)
            batch = -1 if row.batch is None else batches.setdefault(row.batch, len(batches))
            attendants = tuple(ticked.worker_numbers.get(name, worker) for name in row.attendants)
            helpers = tuple(ticked.worker_numbers.get(name, UNATTENDED) for name in row.helpers)
            requested.append(Placement(machine, worker, start, end, batch, attendants, helpers))
    return requested, durations


def _eligible_mode(
    ticked: TickedInstance, operation: TickedOperation, row: Assignment | None
) -> tuple[int, int, int]:
    """The row's machine and worker where they are eligible, otherwise the first that are."""
    machine = ticked.machine_numbers.get(row.machine) if row else None
    worker = ticked.worker_numbers.get(row.worker) if row else None
    chosen, options = min(operation.choices(), key=lambda choice: choice[0] != machine)
    return chosen, *min(options, key=lambda mode: mode[0] != worker)


def start_order(placed: Records) -> Ints:
    """Operations by start. The sort is stable, so zero-length ones keep their order in the job."""
    return np.argsort(placed["start"], kind="stable")
