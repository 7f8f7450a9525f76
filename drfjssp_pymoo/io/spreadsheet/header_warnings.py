"""Where a header may have been read otherwise than it was meant."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import timedelta

from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.header import Header, Heading
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import HOUR, SECONDS_IN, Notation

_MANY_HOURS = 10  # few tables have most of their durations at or above this
_PARTS_OF_A_DURATION = ("duration", "time_per_piece", "setup")
_MOMENTS = ("release", "due", "deadline")

_CellsAt = Callable[[int], Iterable[Cell]]


def header_warnings(
    header: Header, cells_at: _CellsAt, plain: Notation, with_units: Collection[str]
) -> Iterator[str]:
    """Say how the usual names were read, and warn of the columns of durations and their units.

    Args:
        with_units: The columns for which another gives each row's unit.
    """
    columns = header.columns
    unitless = {
        column: columns[column]
        for column in (*_PARTS_OF_A_DURATION, *_MOMENTS * bool(with_units))
        if column in columns and not (columns[column].states_unit or column in with_units)
    }
    usual = [f"{shown(h.text)} as {c!r}" for c, h in columns.items() if h.is_usual]
    if usual:
        read = f"read {', '.join(usual)}; use these names to confirm it"
        if doubted := [c for c in _PARTS_OF_A_DURATION if c in unitless and unitless[c].is_usual]:
            read += f". Plain numbers are hours; for minutes, write '{doubted[0]} (min)'"
        yield read
    for column, heading in unitless.items():
        yield from _unit_warnings(header, column, list(cells_at(heading.index)), plain)
    if "duration" in columns and not with_units:
        yield from _duration_warnings(header, cells_at(columns["duration"].index), plain)


def _unit_warnings(
    header: Header, column: str, cells: Sequence[Cell], plain: Notation
) -> Iterator[str]:
    """Doubt that a column without a unit is in hours."""
    least = 0 if column == "time_per_piece" else _MANY_HOURS
    if column not in _MOMENTS and (clock := _clock_time(cells, least)):
        yield (
            f"durations such as {clock} are read as hours and minutes; if they are minutes and "
            f"seconds, rename the column '{column} (mm:ss)', and to confirm it, '{column} (h:mm)'"
        )
    parts = (header.columns[own] for own in _PARTS_OF_A_DURATION if own in header.columns)
    if (column in _MOMENTS or any(map(_is_finer, parts))) and _has_plain_hours(cells, plain):
        yield (
            f"plain numbers in {shown(header.columns[column].text)} are read as hours, although "
            f"other times have their own unit; rename it '{column} (min)' or '{column} (h)'"
        )


def _is_finer(heading: Heading) -> bool:
    return SECONDS_IN.get(heading.note, HOUR) < HOUR


def _has_plain_hours(cells: Iterable[Cell], plain: Notation) -> bool:
    return plain.unit == HOUR and any(re.fullmatch(r"[\d.,]+", values.spoken(c)) for c in cells)


def _duration_warnings(header: Header, cells: Iterable[Cell], plain: Notation) -> Iterator[str]:
    duration = header.columns["duration"]
    # Whoever works setup and quantity into the duration tends to add a column for the sum.
    others = [heading for heading in header.others.values() if not heading.is_note]
    if duration.is_usual:
        if total := next((h for h in others if hints.is_total_time(h.name)), None):
            ours = f"duration ({total.note})" if total.note else "duration"
            taken = f"the durations are from {shown(duration.text)}"
            yield f"{taken}; to take {shown(total.text)} instead, rename it {shown(ours)}"
    elif not duration.states_unit:
        finer = next(filter(_is_finer, others), None)
        if finer and _has_plain_hours(cells, plain):
            yield (
                f"plain numbers in {shown(duration.text)} are read as hours, although "
                f"{shown(finer.text)} has another unit; "
                f"rename it 'duration ({finer.note})' or 'duration (h)'"
            )


def _clock_time(cells: Sequence[Cell], least_hours: int) -> str | None:
    """Return a duration like 45:00, if most are written so and would last at least that long."""
    hours: list[tuple[int, str]] = []
    for cell in cells:
        text = values.spoken(cell)
        # A sheet turns a typed 45:00 into hours too. One such cell alone shows no habit.
        if isinstance(cell, timedelta) and not cell.seconds % 60 and len(cells) > 1:
            text = "{}:{:02}".format(*divmod(cell // timedelta(minutes=1), 60))
        clock = re.fullmatch(r"(\d{1,9}):\d\d", text)
        hours.append((int(clock[1]) if clock else -1, text))
    middle = sorted(hours)[(len(hours) - 1) // 2] if hours else (-1, "")
    return middle[1] if middle[0] >= least_hours else None
