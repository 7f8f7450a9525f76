"""The lines of a benchmark file: its titles, its instances and their numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from drfjssp_pymoo.errors import InputError, whole_number
from drfjssp_pymoo.io.log import listed, shown
from drfjssp_pymoo.io.source import text_lines
from drfjssp_pymoo.model.limits import MAX_OPERATIONS, MAX_RESOURCES, MAX_TIME

_HEADER = re.compile(r"\d+[ \t]+\d[\d.,\s]*")
_LABEL = re.compile(r"((processing )?times|machines) ?:?", re.IGNORECASE)
_NAME = re.compile(r"instance:?\s+(\S+)", re.IGNORECASE)
_MAX_TITLE_LINES = 200
_LONGEST_COUNT = 20  # digits


class Line(NamedTuple):
    number: int
    text: str


@dataclass
class Block:
    """One instance of a file.

    Attributes:
        name: From a title like 'instance ft06'; otherwise empty.
        labels: Taillard's lines 'Times' and 'Machines', in lower case.
    """

    name: str
    header: Line
    body: list[Line] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)

    def counts(self) -> tuple[int, int]:
        """Return the numbers of jobs and of machines, with which most headers begin."""
        tokens = Tokens(self.header.text)
        try:
            n_jobs = tokens.whole("the number of jobs", 1, MAX_OPERATIONS)
            return n_jobs, tokens.whole("the number of machines", 1, MAX_RESOURCES)
        except InputError as error:
            raise self.error(str(error)) from None

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.header.number}: {message}")

    def is_long_enough(self) -> bool:
        """Whether it has a line for each job, so that text now begins another instance."""
        first = self.header.text.split()[0]
        has_matrix = bool(self.labels and self.body)  # a flow shop has a line for each machine
        return has_matrix or (is_count(first) and len(self.body) >= int(first))


def is_count(token: str) -> bool:
    return token.isdecimal() and len(token) < _LONGEST_COUNT


def _lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(text_lines(text), 1):
        if content := line.partition("#")[0].strip():
            yield Line(number, content)


def _is_numbers(line: Line) -> bool:
    """Whether a line is data, even if a slip has damaged it."""
    tokens = line.text.split(maxsplit=10)
    return 2 * sum(bool(re.match(r"-?[\d.]", token)) for token in tokens) > len(tokens)


def title_length(text: str) -> int | None:
    """Return how many lines precede a benchmark's header; None if the text has no such header."""
    lines = list(islice(_lines(text), _MAX_TITLE_LINES))
    count = next((i for i, line in enumerate(lines) if _HEADER.fullmatch(line.text)), None)
    # A table with tabs between its numbers has them between its headings too.
    return None if count and "\t" in lines[count - 1].text else count


def blocks(text: str) -> list[Block]:
    """Return the instances of a file. Text before and between them is their titles."""
    found: list[Block] = []
    name, is_open = "", False
    for line in _lines(text):
        if is_open and _LABEL.fullmatch(line.text):
            found[-1].labels.append(line.text.lower().strip(" :"))
        elif is_open and (_is_numbers(line) or not found[-1].is_long_enough()):
            found[-1].body.append(line)
        elif _HEADER.fullmatch(line.text):
            found.append(Block(name, line))
            name, is_open = "", True
        else:
            titled = _NAME.fullmatch(line.text)
            name, is_open = titled[1] if titled else name, False
    if not found:
        raise InputError("no line gives the numbers of jobs and of machines; check the format")
    return found


def chosen(found: list[Block], choice: str, source: str) -> Block:
    """Return the instance of a name, or of a number from 1. A file's only one needs no choice."""
    names = [block.name or str(number) for number, block in enumerate(found, 1)]
    for candidates in (names, [str(number + 1) for number in range(len(found))]):
        if choice in candidates:
            return found[candidates.index(choice)]
    if len(found) == 1 and not choice:
        return found[0]
    lack = f"has no instance {shown(choice)}; it " if choice else ""
    raise InputError(
        f"{lack}holds {len(found):,} instance{'s' * (len(found) > 1)} ({listed(names, 12)}); "
        f"choose one by its name or number after a #, as in {source}#{names[0]}"
    )


class Tokens:
    """The numbers of a line, to be taken in order. `rest` holds those left, the next one last."""

    def __init__(self, text: str) -> None:
        self.rest = text.split()[::-1]

    def _next(self, what: str) -> str:
        if not self.rest:
            raise InputError(f"the line ends where {what} should follow; complete it")
        return self.rest.pop()

    def whole(self, what: str, low: int, high: int) -> int:
        token = self._next(what)
        if is_count(token) and low <= int(token) <= high:
            return int(token)
        return whole_number(what, int(token) if is_count(token) else token, low, high)

    def duration(self) -> float:
        token = self._next("a duration")
        if re.fullmatch(r"\d+(\.\d*)?(e-?\d+)?", token) and float(token) <= MAX_TIME:
            return float(token)
        raise InputError(
            f"a duration must be a number from 0 to {MAX_TIME:,.0f}, not {shown(token)}"
        )

    def require_end(self) -> None:
        if self.rest:
            raise InputError(f"{len(self.rest)} numbers too many; check the line and the header")
