"""Durations that are given as a setup and a time a piece."""

from collections.abc import Sequence
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import fields
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Row
from drfjssp_pymoo.io.spreadsheet.values import HOUR, Notation
from drfjssp_pymoo.model.fields import time as checked_time

A_PIECE = "time_per_piece"


def settle_pieces(routings: Sequence[InputTable], jobs: InputTable | None) -> None:
    """Leave `setup` and `quantity` unread where `duration` says it all, as in older tables."""
    for table in routings:
        if A_PIECE in table and "duration" in table and not table.headings[A_PIECE].is_told:
            _leave_if_outweighed(table)
        if "setup" in table and A_PIECE not in table and not table.headings["setup"].is_told:
            table.leave_unread("setup")
    has_pieces = any(A_PIECE in table for table in routings)
    # Beside orders with quantities, that of a product's route is a base quantity.
    is_of_orders = jobs is not None and "quantity" in jobs and "job" not in routings[0]
    for table in [*filter(None, [jobs]), *routings]:
        if "quantity" in table and (not has_pieces or (is_of_orders and table is not jobs)):
            table.leave_unread("quantity")


def _leave_if_outweighed(table: InputTable) -> None:
    """Leave a time a piece unread if each of its rows has a duration. Empty, it needs no word."""
    piece, duration = (table.headings[column].index for column in (A_PIECE, "duration"))
    n_filled = len(list(table.cells_at(piece)))
    if len(list(table.pairs_at(piece, duration))) == n_filled:
        reason = "each of its rows has a duration, which counts instead"
        table.leave_unread(A_PIECE, reason if n_filled else "")


def quantity(cell: Cell, notation: Notation) -> Fraction:
    return Fraction(repr(fields.rate(cell, notation)))


def seconds_of(row: Row, pieces: Fraction | None) -> Fraction | None:
    """Return a row's duration for a job of so many pieces; None on an error, which is recorded."""
    setup = row.get("setup", fields.duration) or Fraction(0)
    if A_PIECE not in row.cells:
        if "duration" in row.cells or "setup" not in row.cells:
            column = "duration" if "duration" in row.table or A_PIECE not in row.table else A_PIECE
            whole = row.need(column, fields.duration)
            return None if whole is None else setup + whole
        return setup
    each, pieces = row.get(A_PIECE, fields.duration), row.get("quantity", quantity) or pieces
    if "duration" in row.cells:
        row.error("duration", "the row has a time a piece too; keep one, and use 'setup' beside it")
    elif pieces is None:
        flag = row.table.flag((row.table.headings[A_PIECE].text, "duration"))
        lack = "a time a piece needs the job's quantity"
        row.error(A_PIECE, f"{lack}; give it in a column 'quantity', or for one piece add {flag}")
    elif each is not None:
        try:
            checked_time("a duration in hours", values.as_float((setup + pieces * each) / HOUR))
        except InputError as error:
            row.error(A_PIECE, f"with a quantity of {shown(float(pieces))}, {error}")
        else:
            return setup + pieces * each
    return None
