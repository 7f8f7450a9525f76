"""Taking over a schedule that may stem from an earlier version of the instance."""

from collections.abc import Iterable

import numpy as np

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels.tables import PLACED_ROW, Ints, Records
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.ticked import TickedInstance, TickedOperation


def adopt(ticked: TickedInstance, schedule: Iterable[Assignment]) -> Records:
    """Return where each operation would like to be: eligible and in job order, but unchecked.

    An operation without a row follows its predecessor. Rows of unknown operations are ignored.
    """
    rows = {(r.job, r.operation): r for r in fields.items("a schedule", schedule, Assignment)}
    if not any((job.name, 1) in rows for job in ticked.instance.jobs):
        raise InputError("the schedule has none of the instance's jobs; give one made for it")
    wanted = []
    for job, chain in zip(ticked.instance.jobs, ticked.jobs, strict=True):
        ready = 0
        for position, step in enumerate(chain.operations, 1):
            row = rows.get((job.name, position))
            machine, worker, duration = _eligible_mode(ticked, step, row)
            if step.fixed:
                start, end = step.fixed.start, step.fixed.end
            else:
                start = max(ready, chain.ready, ticked.grid.up(row.start) if row else 0)
                end = max(start + duration, ticked.grid.up(row.end) if row and step.can_wait else 0)
            wanted.append((machine, worker, start, end, duration))
            ready = end
    return np.array(wanted, PLACED_ROW)


def _eligible_mode(
    ticked: TickedInstance, step: TickedOperation, row: Assignment | None
) -> tuple[int, int, int]:
    """The row's machine and worker where they are eligible, otherwise the first that are."""
    machine = ticked.machine_numbers.get(row.machine) if row else None
    worker = ticked.worker_numbers.get(row.worker) if row else None
    chosen, crew = min(step.choices(), key=lambda choice: choice[0] != machine)
    return chosen, *min(crew, key=lambda mode: mode[0] != worker)


def start_order(placed: Records) -> Ints:
    """Operations by start. The sort is stable, so zero-length ones keep their order in the job."""
    return np.argsort(placed["start"], kind="stable")
