"""Finds names that look like slips of one another, in time linear in their number."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator

from drfjssp_pymoo.io.spreadsheet.values import DASHES

_WORD = re.compile(rf"\d+|[^\W\d_]+|[^{DASHES}\w\s.]")
_DIGIT_LIKE, _AS_DIGITS = re.compile("o?[il]|o"), str.maketrans("oil", "011")
_LONGEST = 60  # characters; longer labels are compared by their spelling alone


def spelling(label: str) -> str:
    """Return what is left of a label without letter case, accents, spacing and dashes."""
    return _joined(_words(label))


def _words(label: str) -> list[str]:
    if not label.isascii():
        label = unicodedata.normalize("NFKD", label)
        label = "".join(c for c in label if unicodedata.category(c) not in ("Mn", "Cf"))
    # pandas writes 1.0 for 1 in a column that has an empty cell.
    return _WORD.findall(re.sub(r"^(\d+)\.0$", r"\1", label.casefold()))


def _joined(words: Iterable[str]) -> str:
    return "".join(f"({word})" if word.isdigit() else word for word in words)


def _keys(label: str) -> Iterator[str]:
    """Yield texts of which two labels share one if they are a slip of the finger apart.

    Digits, short words and first letters tell real things apart (HPLC-1 and HPLC-2, Bench A and
    Bench B, HPLC and UPLC), so they must agree.
    """
    words = [
        word.translate(_AS_DIGITS) if _DIGIT_LIKE.fullmatch(word) else word
        for word in _words(label)
    ]
    words = [word.lstrip("0") or "0" for word in words]
    yield _joined(words)
    for index, word in enumerate(words if len(label) <= _LONGEST else ()):
        for gap in range(1, len(word)) if word.isalpha() and len(word) > 3 else ():
            yield _joined([*words[:index], word[:gap] + word[gap + 1 :], *words[index + 1 :]])


class Lookalikes:
    """Labels, indexed by what they could be mistyped as."""

    def __init__(self, labels: Iterable[str] = ()) -> None:
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for label in labels:
            self.add(label)

    def add(self, label: str) -> None:
        for key in _keys(label):
            self._by_key[key].append(label)

    def of(self, label: str) -> str | None:
        """Return a label that this one resembles."""
        return next((self._by_key[key][0] for key in _keys(label) if key in self._by_key), None)
