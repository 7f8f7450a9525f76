"""Where a header may have been read otherwise than it was meant."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.header import Header
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import HOUR, SECONDS_IN, Notation

_MANY_HOURS = 10  # few tables have most of their durations at or above this


def header_warnings(
    header: Header, durations: Iterable[Cell], plain: Notation, *, has_units: bool
) -> Iterator[str]:
    """Say how the usual names were read, and warn of the column of durations and its unit.

    `has_units` says that another column gives each row's unit.
    """
    duration = header.columns.get("duration")
    usual = [f"{shown(h.text)} as {c!r}" for c, h in header.columns.items() if h.is_usual]
    if usual:
        read = f"read {', '.join(usual)}; use these names to confirm it"
        for column in ("duration", "time_per_piece", "setup"):
            if (own := header.columns.get(column)) and not (own.states_unit or has_units):
                if own.is_usual or column == "setup":
                    read += f". Plain numbers are hours; for minutes, write '{column} (min)'"
                break
        yield read
    if duration is None or has_units:
        return
    durations = list(durations)
    if not duration.states_unit and (clock := _long_clock_time(durations)):
        yield (
            f"durations such as {clock} are read as hours and minutes; if they are minutes and "
            "seconds, rename the column 'duration (mm:ss)', and to confirm it, 'duration (h:mm)'"
        )
    # Whoever works setup and quantity into the duration tends to add a column for the sum.
    others = [heading for heading in header.others.values() if not heading.is_note]
    if duration.is_usual:
        if total := next((h for h in others if hints.is_total_time(h.name)), None):
            ours = f"duration ({total.note})" if total.note else "duration"
            taken = f"the durations are from {shown(duration.text)}"
            yield f"{taken}; to take {shown(total.text)} instead, rename it {shown(ours)}"
    elif plain.unit == HOUR and not duration.states_unit:
        finer = next((h for h in others if SECONDS_IN.get(h.note, HOUR) < HOUR), None)
        if finer and any(re.fullmatch(r"[\d.,]+", values.spoken(cell)) for cell in durations):
            yield (
                f"plain numbers in {shown(duration.text)} are read as hours, although "
                f"{shown(finer.text)} has another unit; "
                f"rename it 'duration ({finer.note})' or 'duration (h)'"
            )


def _long_clock_time(cells: Sequence[Cell]) -> str | None:
    """Return a duration like 45:00, if most are written so and would last many hours."""
    hours: list[tuple[int, str]] = []
    for cell in cells:
        text = values.spoken(cell)
        # A sheet turns a typed 45:00 into hours too. One such cell alone shows no habit.
        if isinstance(cell, timedelta) and not cell.seconds % 60 and len(cells) > 1:
            text = "{}:{:02}".format(*divmod(cell // timedelta(minutes=1), 60))
        clock = re.fullmatch(r"(\d{1,9}):\d\d", text)
        hours.append((int(clock[1]) if clock else 0, text))
    middle = sorted(hours)[(len(hours) - 1) // 2] if hours else (0, "")
    return middle[1] if middle[0] >= _MANY_HOURS else None
