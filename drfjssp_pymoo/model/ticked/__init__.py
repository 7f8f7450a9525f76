"""An instance in whole ticks and numbered resources: what every solving method starts from.

Start at `instance.TickedInstance`. `model.grid` finds its tick, and `conversion` rounds to that.
`jobs` has its operations and jobs, `arcs` their order and gaps, and `calendar` says when a machine
or a worker is available. `fit` finds the modes that no calendar ever admits, `fixed` the rows of
fixed operations, and `changeovers` a table for each machine.
"""

from drfjssp_pymoo.model.ticked.arcs import Arc
from drfjssp_pymoo.model.ticked.calendar import Calendar
from drfjssp_pymoo.model.ticked.instance import TickedInstance
from drfjssp_pymoo.model.ticked.jobs import (
    NO_MACHINE,
    UNATTENDED,
    Placement,
    TickedJob,
    TickedOperation,
    WorkerOptions,
)

__all__ = [
    "NO_MACHINE",
    "UNATTENDED",
    "Arc",
    "Calendar",
    "Placement",
    "TickedInstance",
    "TickedJob",
    "TickedOperation",
    "WorkerOptions",
]
