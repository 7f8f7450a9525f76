"""What the columns of an unknown layout are likely to be. Nothing is read by these guesses: they
fill in the `--columns` that an error offers."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence

from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.columns import TableLayout, folded
from drfjssp_pymoo.io.spreadsheet.header import Header, Heading
from drfjssp_pymoo.io.spreadsheet.sheet import Cell

_SIMILARITY = 0.55  # as between 'machine' and 'maquina'
_NO_DURATION = re.compile(r"(?i)(/|\bper\b) ?(h|min|day|shift|\d)|set ?up|qty|quantity")
_SAMPLE = 200  # cells of a column


def likely_columns(
    header: Header, layout: TableLayout, cells: Mapping[int, Sequence[Cell]]
) -> list[tuple[str, str]]:
    """Return (theirs, ours) for the required columns that a header lacks. `cells` is by index."""
    texts = {i: [values.spoken(cell) for cell in own[:_SAMPLE]] for i, own in cells.items()}
    free = [h for i, h in sorted(header.others.items()) if texts.get(i) and not h.is_told]
    free = [heading for heading in free if not heading.is_note]
    if any(_is_one_of_several_times(heading) for heading in free):
        return []
    wanted, found = [choice[0] for choice in header.missing(layout)], {}
    for column in wanted:
        if likely := [heading for heading in free if hints.likely_column(heading.name, [column])]:
            found[column] = free.pop(free.index(likely[0]))
    for column in (column for column in wanted if column not in found):
        is_time = column in layout.times
        suited = [
            h for h in free if column == wanted[0] == "job" or _are_times(texts[h.index]) == is_time
        ]
        if suited := [h for h in suited if not (is_time and _NO_DURATION.search(h.text))]:
            best = max(suited, key=lambda heading: _likeness(heading, column, texts[heading.index]))
            found[column] = free.pop(free.index(best))
    if len(found) < len(wanted):
        return []
    return [(h.text, column) for column, h in sorted(found.items(), key=lambda pair: pair[1].index)]


def _is_one_of_several_times(heading: Heading) -> bool:
    return hints.is_numbered_time(heading.name) and bool(re.search(r"\d", heading.name))


def _are_times(texts: Sequence[str]) -> bool:
    return 2 * sum(bool(re.fullmatch(r"[\d.,:]+ ?\w{0,7}", text)) for text in texts) > len(texts)


def _likeness(heading: Heading, column: str, texts: Sequence[str]) -> tuple[float, ...]:
    name = unicodedata.normalize("NFKD", folded(heading.name)).encode("ascii", "ignore").decode()
    ratio = difflib.SequenceMatcher(None, name, column.removesuffix("s")).ratio()
    alike = ratio if ratio >= _SIMILARITY else 0
    if column == "duration":  # it tends to come last, after quantities and numbers of steps
        return heading.note in values.UNIT_WORDS, alike, heading.index
    if column == "machines":  # few names, often numbered
        return alike, any(re.search(r"\d", text) for text in texts), -len(set(texts)), heading.index
    return alike, -heading.index
