"""The instance as flat tables of records, in ticks. A `first_x, end_x` pair is a range of rows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Records = Any
"""An array of records, whose fields no type checker can know."""

NEVER = 2**62
"""Later than any schedule ends, with room to add a duration."""

JOB, MACHINE, WORKER, WAIT, HOLD = range(5)
"""The layers of a chromosome."""


def record(integers: str, reals: str = "") -> np.dtype[Any]:
    """A row type whose fields are attributes, in kernels and in plain Python alike."""
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


JOB_ROW = record("first_op end_op ready due", "weight")
OP_ROW = record("job op_type")
OP_TYPE_ROW = record(
    "first_choice end_choice first_span end_span attended can_wait shortest longest "
    "fixed fixed_start fixed_end"
)
CHOICE_ROW = record("machine first_mode end_mode")
MODE_ROW = record("worker duration")
SPAN_ROW = record("start end")
RESOURCE_ROW = record(
    "first_window end_window first_blocked end_blocked first_slot", "cost power idle_power"
)
PLACED_ROW = record("machine worker start end duration")


class Shop(NamedTuple):
    """Equal operations share a op_type, which lists its machines, which list their workers."""

    jobs: Records  # `due` is NEVER if there is none
    ops: Records
    op_types: Records
    choices: Records  # by machine number within a op_type
    modes: Records  # by worker number within a choice; worker -1 is nobody
    spans: Records  # interventions, shift windows and blocked times
    resources: Records  # machines, then workers; rates are per tick
    n_machines: int
    week: int
    n_slots: int  # the most spans that all timelines together can hold
    total_release: float  # the sum of the jobs' releases
