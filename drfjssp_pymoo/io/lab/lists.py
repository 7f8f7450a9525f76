"""Several names in one cell: M1|M2, and also [0 1] or "VMC 1, VMC 2"."""

import re
from collections.abc import Container, Iterable
from typing import NamedTuple

from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import NOTHING
from drfjssp_pymoo.model.sums import without_count

_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)|\{([^{}]*)\}")
_SEPARATOR = re.compile(r"[,;\n]")


def parts(text: str) -> list[str]:
    """Return the names in a text, if it is a list in brackets or with commas or semicolons."""
    if bracketed := _BRACKETED.fullmatch(text):
        inner = "".join(filter(None, bracketed.groups()))
        if quoted := re.findall(r"'([^']*)'|\"([^\"]*)\"", inner):
            return _trimmed(map("".join, quoted))
        is_spaced = all(re.search(r"\d", word) for word in inner.split())  # not [VMC 1]
        return _trimmed(re.split(r"[,;|\s]" if is_spaced else r"[,;|\n]", inner))
    return _trimmed(_SEPARATOR.split(text))


def known_names(cell: Cell, known: Container[str]) -> list[str]:
    """Return the names in a cell that refers to things known: a name of theirs is never split."""
    names = []
    for piece in _pieces(values.label(cell), known):
        split = [piece] if piece in known else parts(piece)
        if len(split) == 1 and split[0] not in known and re.fullmatch(r"[\d ]+", split[0]):
            split = split[0].split()
        names += split
    return names


def possible_names(text: str) -> set[str]:
    """Return the text, and all that it holds if it is a list or a sum."""
    pieces = [without_count(own) for own in _trimmed(re.split(r"[|+]", text))]
    return {text, *pieces, *parts(text), *(name for piece in pieces for name in parts(piece))}


def may_be_a_sum(text: str) -> bool:
    """Whether a name is like 'Press + Die', 'Ana and Ben' or '2 x Crane'."""
    return len(summands(text)) > 1


def summands(text: str) -> list[str]:
    counted = re.fullmatch(r"\d+ ?[xX*\u00d7] (.+)", text)
    found = [counted[1]] * 2 if counted else re.split(r"\+|&| and ", text)
    return _trimmed(found) if all(map(str.strip, found)) else [text]


def _pieces(text: str, whole: Container[str]) -> list[str]:
    is_whole = text in whole and "|" not in text
    return [text] if is_whole or _BRACKETED.fullmatch(text) else _trimmed(text.split("|"))


def _trimmed(names: Iterable[str]) -> list[str]:
    return list(filter(None, map(str.strip, names)))


class NameList(NamedTuple):
    """The names in a cell. `is_guess` if nothing proves that it was right to split them."""

    names: tuple[str, ...]
    is_guess: bool = False


class ResourceLists:
    """Splits the cells of a column of machines or workers, where a comma may be part of a name.

    Args:
        texts: All cells of the column. A name that stands alone in one shows what a name is.
        confirmed: The names that other tables spell out. They are never split.
    """

    def __init__(self, texts: Iterable[str], confirmed: set[str]) -> None:
        self._confirmed = confirmed
        split = [parts(piece) for text in set(texts) for piece in _pieces(text, confirmed)]
        # Ben, in "Ana, Ben" and "Ben, Eva", is no family name and no first name.
        self._likely = {names[0] for names in split if names}
        self._likely &= {name for names in split for name in names[1:]}
        self._known = confirmed | {names[0] for names in split if len(names) == 1}
        self._lists: dict[str, NameList] = {}

    def __getitem__(self, text: str) -> NameList:
        if text not in self._lists:
            lists = [self._split(piece) for piece in _pieces(text, self._confirmed)]
            names = dict.fromkeys(name for found in lists for name in found.names)
            self._lists[text] = NameList(tuple(names), any(found.is_guess for found in lists))
        return self._lists[text]

    def knows(self, name: str) -> bool:
        """Whether a name stands alone somewhere, or in a list with | between its names."""
        return name in self._known

    def _split(self, piece: str) -> NameList:
        if piece in self._confirmed:
            return NameList((piece,))
        names = [name for name in parts(piece) if not self._means_nothing(name)]
        is_bracketed = bool(_BRACKETED.fullmatch(piece))
        if is_bracketed and len(names) == 1 and self._known.issuperset(words := names[0].split()):
            names = words  # [Saw Mill]
        if len(names) <= 1 or is_bracketed or self._known.issuperset(names):
            return NameList(tuple(names))
        is_series = len({re.sub(r"\d+", "", name) for name in names}) < len(names)
        # 'Oven, large' goes on in small letters, and 'Smith, John' has no part that stands alone.
        is_phrase = names[0][0].isupper() and names[1][0].islower()
        has_a_name = any(name in self._known or name in self._likely for name in names)
        is_long = len(names) > 2 and all(name[0].isupper() for name in names)
        if is_series or is_long or (has_a_name and not is_phrase):
            return NameList(tuple(names), is_guess=True)
        return NameList((piece,))

    def _means_nothing(self, name: str) -> bool:
        return values.spoken(name) in NOTHING and name not in self._confirmed
