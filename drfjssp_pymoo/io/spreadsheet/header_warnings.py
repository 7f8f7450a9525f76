"""Where a header may have been read otherwise than it was meant."""

import re
from collections.abc import Iterable, Iterator

from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.header import Header
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import HOUR, SECONDS_IN, Notation


def header_warnings(header: Header, durations: Iterable[Cell], plain: Notation) -> Iterator[str]:
    """Say how the usual names were read, and warn of the column of durations and its unit."""
    duration = header.columns.get("duration")
    usual = [f"{shown(h.text)} as {c!r}" for c, h in header.columns.items() if h.is_usual]
    if usual:
        read = f"read {', '.join(usual)}; use these names to confirm it"
        if duration and duration.is_usual and not duration.states_unit:
            read += ". Plain numbers are hours; for minutes, write 'duration (min)'"
        yield read
    if duration is None:
        return
    # Whoever works setup and quantity into the duration tends to add a column for the sum.
    others = [heading for heading in header.others.values() if not hints.is_note(heading.text)]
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
