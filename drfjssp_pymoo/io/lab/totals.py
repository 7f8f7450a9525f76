"""Rows of totals, which would otherwise pass for work that needs no machine."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, Row

_WORDS = (
    r"(grand |sub-? ?|overall )?totals?|totale|totaal|sum|summe|gesamt(summe|ergebnis)?|suma|soma"
    r"|somme|average|\u03c3|∑|合计|合計|итого"
)
_ALONE = re.compile(rf"\W*({_WORDS})( (hours|minutes|time|duration|general|geral))?( ?\(.*\))?\W*")
_WITH_A_NAME = re.compile(rf"({_WORDS})[ :].+|.+ ({_WORDS}):?")
# These may also name an operation or a person, so they count only in a row that names neither.
_STATISTIC = re.compile(r"(mean|avg|median|max(imum)?|min(imum)?|count|overall|all( \w+s)?)\W*")
_RESOURCES = ("machines", "workers")
_LONGEST_LABEL = 100


def says_total(label: str, *, with_a_name: bool = False) -> bool:
    """Whether a label is like 'Total' or, `with_a_name`, like 'Subtotal A' or 'A total'."""
    text = values.spoken(label[:_LONGEST_LABEL])
    return bool(_ALONE.fullmatch(text) or (with_a_name and _WITH_A_NAME.fullmatch(text)))


def skip_total(row: Row, label: str) -> None:
    row.table.skip(row.number, label, "taken for totals")


def without_totals(rows: Sequence[Row], key: str) -> list[Row]:
    """Return the rows of `operations` that are work, and name the others as unread.

    A row of totals says so and names no resource, or it holds the sum of the rows above it.

    Args:
        key: The column that names a row's job or product. Empty cells have not been filled yet.
    """
    working = [row for row in rows if _names_a_resource(row)]
    labels = {row.text(column) for row in rows for column in (key, *_RESOURCES)}
    if len(working) == len(rows) and not any(map(says_total, labels)):
        return list(rows)  # the usual case, which needs no durations
    owners = {row.text(key) for row in working if _is_named(row) or not says_total(row.text(key))}
    labelled = [row for row in rows if row.text(key) and not _looks_like_total(row, key)]
    are_named = bool(working or labelled) and all(map(_is_named, (*working, *labelled)))
    kept: list[Row] = []
    sums = [Fraction(0), Fraction(0)]  # of all rows above, and of those since the last total
    for row in rows:
        label, seconds = row.text(key), _seconds(row)
        is_sum = len(kept) > 1 and seconds > 0 and seconds in sums
        is_bare_sum = is_sum and not _is_named(row)
        if any(says_total(row.text(column)) for column in _RESOURCES):  # it stands beside the sum
            is_total = is_bare_sum or not (label or _is_named(row))
        elif _names_a_resource(row):  # it may be their count, or 'all'
            is_total = says_total(label) and (is_bare_sum or (is_sum and row is rows[-1]))
        elif says_total(row.text("operation")) or says_total(row.text("step")):
            is_total = True
        elif not label:
            is_total = is_bare_sum or (are_named and not _is_named(row) and not _has_unit(row))
        else:
            is_last_sum = is_bare_sum and row is rows[-1]
            is_total = label not in owners and (is_last_sum or _looks_like_total(row, key))
        if is_total:
            skip_total(row, " ".join(filter(None, map(row.text, (key, "step", "operation")))))
            sums[1] = Fraction(0)
        else:
            kept.append(row)
            sums = [total + seconds for total in sums]
    return kept


def _looks_like_total(row: Row, key: str) -> bool:
    """A job may be called 'Total impurities', but then its operation has a name."""
    if _is_named(row):
        return says_total(row.text(key))
    is_statistic = bool(_STATISTIC.fullmatch(values.spoken(row.text(key))))
    return is_statistic or says_total(row.text(key), with_a_name=True)


def _has_unit(row: Row) -> bool:
    """Whether it is a second row of the header, with 'min' under 'duration'."""
    return values.is_unit(row.text("duration"))


def _names_a_resource(row: Row) -> bool:
    cells = (row.cells.get(column, "-") for column in _RESOURCES)
    return any(values.spoken(cell) not in NOTHING for cell in cells)


def _is_named(row: Row) -> bool:
    return "operation" in row.cells or "step" in row.cells


def _seconds(row: Row) -> Fraction:
    with suppress(InputError, KeyError):
        return row.parsed("duration", values.seconds)
    return Fraction(0)
