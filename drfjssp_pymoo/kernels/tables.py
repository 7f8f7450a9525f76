"""The instance as flat tables of records, in ticks. A `first_x, end_x` pair is a range of rows.

Each table's row is declared as a named tuple, which documents its fields and fills them by name.
"""

import mmap
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple, get_type_hints

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Records = Any
"""An array of records, whose fields no type checker can know."""

NEVER = 2**62
"""Later than any schedule ends, with room to add a duration."""

JOB, MACHINE, WORKER, START_DELAY, FINISH_DELAY = range(5)
"""The layers of a chromosome."""

_HUGE_PAGE = 2**21  # bytes


@cache
def row_type(row: type) -> np.dtype[Any]:
    """The NumPy record with the fields of a declared row. Flags are stored as 0 and 1."""
    codes = {int: "i8", bool: "i8", float: "f8", np.uint32: "u4", np.uint64: "u8"}
    fields = [(name, codes[hint]) for name, hint in get_type_hints(row).items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def table(row: type, rows: Iterable[tuple[Any, ...]]) -> Records:
    """An array of these rows, whose fields are attributes in kernels and in Python alike."""
    return np.array(list(rows), row_type(row))


def zeros(row: type, count: int) -> Records:
    """An array of `count` rows of zeros."""
    return np.zeros(count, row_type(row))


def sparse_zeros(row: type, count: int) -> Records:
    """`zeros` for a table with room for the worst case, of which only what is used takes memory.

    NumPy would ask for huge pages, each of which is taken whole at its first use.
    """
    size = int(count) * row_type(row).itemsize
    if size < _HUGE_PAGE:
        return zeros(row, count)
    pages = mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
    if hasattr(mmap, "MADV_NOHUGEPAGE"):
        with suppress(OSError):  # a system that has none
            pages.madvise(mmap.MADV_NOHUGEPAGE)
    return np.frombuffer(pages, row_type(row))


class JobRow(NamedTuple):
    first_op: int
    end_op: int
    ready: int  # the earliest start of its first free operation
    due: int  # NEVER if there is none
    weight: float


class OpRow(NamedTuple):
    job: int
    op_type: int


class OpTypeRow(NamedTuple):
    """What equal operations have in common."""

    first_choice: int
    end_choice: int
    first_span: int  # its interventions; none means attended throughout
    end_span: int
    attended: int  # the length of those interventions together
    can_wait: bool
    shortest: int  # duration, over all its modes
    longest: int
    fixed: bool
    fixed_start: int
    fixed_end: int


class ChoiceRow(NamedTuple):
    """A machine for an operation type, with the workers who may attend on it."""

    machine: int  # -1 is none
    first_mode: int
    end_mode: int


class ModeRow(NamedTuple):
    worker: int  # -1 is nobody
    duration: int


class SpanRow(NamedTuple):
    start: int
    end: int


class ResourceRow(NamedTuple):
    first_window: int  # its weekly shifts; none means always present
    end_window: int
    first_blocked: int  # its downtime and fixed work
    end_blocked: int
    first_slot: int  # where its timeline begins
    cost: float  # the three rates are per tick
    power: float
    idle_power: float


class PlacedRow(NamedTuple):
    """Where and when an operation runs."""

    machine: int
    worker: int
    start: int
    end: int
    duration: int  # of its mode; the end is later where it waits


PLACED_ROW = row_type(PlacedRow)


def placement_row(n_attendants: int, n_helpers: int) -> np.dtype[Any]:
    """The record in which searches exchange schedules: `PlacedRow` and three more fields.

    `batch` is a label that the members of a batch share. `attendants` has a worker for each
    intervention that may be handed over, and `helpers` one for each role. All are -1 elsewhere.
    """
    more = [("batch", "i8"), ("attendants", "i8", (n_attendants,)), ("helpers", "i8", (n_helpers,))]
    return np.dtype((np.record, [*PLACED_ROW.descr, *more]))


class Shop(NamedTuple):
    """Equal operations share a type, which lists its machines, which list their workers."""

    jobs: Records  # what the job layer numbers: a job with branches has a row for each
    ops: Records
    op_types: Records
    choices: Records  # by machine number within a type
    modes: Records  # by worker number within a choice
    spans: Records  # interventions, shift windows and blocked times
    resources: Records  # machines, then workers, then tools
    n_machines: int
    n_workers: int
    week: int
    n_slots: int  # the most spans that all timelines together can hold
    total_release: float  # the sum of the jobs' releases
    has_waits: bool = False  # chromosomes have the layer START_DELAY
    split_layer: int = 0  # their last layer, if it says where batches end; else 0
