"""Tables for a notebook. Users' text stays text."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

from drfjssp_pymoo.model.spans import time_text

if TYPE_CHECKING:
    from pandas import DataFrame

_MAX_ROWS = 20


def data_frame(header: Sequence[object], rows: Sequence[Sequence[object]]) -> "DataFrame":
    from pandas import DataFrame  # takes long to import

    return DataFrame(list(rows), columns=list(header))


def table_html(caption: str, header: Sequence[object], rows: Sequence[Sequence[object]]) -> str:
    """Return a table under its caption. Of many rows, only the first and the last are shown."""
    half, note = _MAX_ROWS // 2, ""
    if len(rows) > _MAX_ROWS:
        note = f"<p>{len(rows):,} rows; <code>to_frame()</code> has them all.</p>"
        rows = [*rows[:half], ["..."] * len(header), *rows[-half:]]
    body = "".join(_row("td", row) for row in rows)
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(caption)}</b></p>'
        f"<table><thead>{_row('th', header)}</thead><tbody>{body}</tbody></table>{note}</div>"
    )


def _row(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(_text(cell))}</{tag}>' for cell in cells)}</tr>"


def _text(cell: object) -> str:
    if cell is None:
        return ""
    return time_text(cell) if isinstance(cell, float) else str(cell)
