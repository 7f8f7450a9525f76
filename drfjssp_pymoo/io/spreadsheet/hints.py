"""What an unread column or sheet may be. A wrong hint is worse than none, so these are shy."""

import difflib
import re
from collections.abc import Iterable

from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.columns import folded
from drfjssp_pymoo.io.spreadsheet.sheet import Cell

_NOTE = re.compile(r"\b(notes?|comments?|remarks?|read ?me|licen[cs]e)\b")
# Too uncertain to be read as our column or table, but likely enough for a hint.
_LIKE_COLUMNS = {
    "workers": "analyst|operator|technician|staff|person|who",
    "machines": "instrument|equipment|work cent(er|re)",
    "attendance": "intervention|hands on",
    "job": "sample|batch|order|lot",
    "product": "part|item|article",
    "operation": "description",
    "step": "order|position|pos|stage",
    "after": "dependency|dependencie|previous",
    "due": "(needed|required|finish|ship) (by|date)|promised|target date|delivery date",
    "release": "arrival|received|earliest start|available from",
    "weight": "priority",
    "min_gap": "(transport|transfer|move|queue|wait|waiting|cooling) time|lag",
    "max_gap": "hold time|shelf life",
    "max_batch": "batch size",
}
_LIKE_TABLES = {
    "jobs": "sample|lots|batch|order",
    "shifts": "roster|calendar|hours",
    "downtime": "leave|holiday|vacation|absence|maintenance|breakdown",
    "changeovers": "setup",
    "skills": "training|qualification|competenc",
    "fixed": "pinned|frozen",
    "actuals": "progress|confirmation",
}
_PLAN_CHANGERS = {
    r"crew|people|persons|headcount|manpower|(number|no|nr) of (worker|operator|analyst)"
    r"|(worker|operator|analyst|staff)s? (needed|required|count)": (
        "each operation gets one worker; list who else may be needed in a column 'helpers'"
    ),
    r"set ?up|changeover|teardown|cleaning": (
        "to add it to the duration, name it 'setup' in --columns; or use a table of changeovers"
    ),
    r"quantity|qty|(lot|order) size|pieces|pcs": (
        "a duration counts once for a job; if it is the time of one piece, name it "
        "'time_per_piece', which gives setup + quantity x time per piece"
    ),
    r"tool|tooling|fixture|mou?ld|jig": (
        "two jobs may get one at once; to plan them, name the column 'tools' and list them in "
        "resources with the kind 'tool'"
    ),
    r"overlap|send ?ahead|transfer (batch|lot|qty|quantity)": (
        "operations never overlap, so each starts only when the whole job has left the one before"
    ),
    r"parallel|simultaneous|concurrent": (
        "rows of one step are alternatives; to run them side by side, give each its own name in "
        "a column 'operation'"
    ),
    r"blocking|buffer": "a job never blocks its machine while it waits for the next",
    r"travel|distance": "travel takes no time; where it is always the same, use 'min_gap'",
    r"efficiency|speed": "work it into the duration",
    r"successor": "name each operation's predecessors in a column 'after'",
    r"(alt|alternate|alternative|backup) (machine|work cent(er|re)|resource|instrument)": (
        "list all eligible machines in 'machines', with | between them"
    ),
    r"(break|lunch)(?= time|$)": "a break is the gap between two rows of shifts",
}
_FINISHED = {"done", "complete", "completed", "finished", "closed", "cancelled", "canceled"}
_OTHER_NUMBERS = "|id|no|nr|row|line|index|unnamed|cost|price|start|end"
_PIECE = r"(?:unit|piece|pce?|part|item|each|ea|sample)s?"
_A_PIECE = re.compile(rf"(?:\bper\b|/) ?{_PIECE}\b|^{_PIECE} (?=.*\btime\b)")
_A_SETUP = re.compile(r"(?:\bper\b|/) ?(?:batch|lot|order|job|run)\b|$")
_TIME_WORDS = {"time", "duration", "run", "processing", "process", "cycle", "machine", "operation"}
_TIME_WORDS |= {"standard", "std", "op", "in"}
_ENDING = r"s?( (id|no|nr|number|name|date|time|list))?"
_LONGEST = 60  # characters that are compared
_SIMILARITY = 0.8


def is_note(name: str) -> bool:
    """Whether the name of a column or a sheet says that it is only for people to read."""
    return bool(_NOTE.search(words(name)))


def names_a_unit(heading: str) -> bool:
    return bool(re.search(r"\b(units?|uo ?m|un)\b", words(heading)))


def part_of_duration(heading: str) -> tuple[str, str] | None:
    """Return our name and the unit, for `run_hours_per_unit`, `Setup (min/lot)` and the like."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|[^\w/]+|_", " ", heading).casefold().strip()
    is_setup = bool(re.match("set ?up", text))
    rest, count = (_A_SETUP if is_setup else _A_PIECE).subn(" ", re.sub("^set ?up", "", text))
    left = set(rest.split())
    units = left & values.SECONDS_IN.keys()
    if not count or len(units) > 1 or left - units - _TIME_WORDS or not (left or is_setup):
        return None
    return "setup" if is_setup else "time per piece", "".join(units)


def is_a_piece(heading: str) -> bool:
    """Whether a heading says 'per piece', or the like."""
    return bool(_A_PIECE.search(heading.casefold().replace("_", " ")))


def plan_advice(heading: str, cells: Iterable[Cell]) -> str | None:
    """Return what to do about a column that looks as if it would change the plan."""
    spelt, texts = words(heading), {values.spoken(cell) for cell in cells}
    units = {values.SECONDS_IN.get(text) for text in texts}
    if names_a_unit(heading) and units - {None, values.HOUR}:
        return "put the unit in the header, as in 'duration (min)', or in each cell, as in '45 min'"
    if re.search(r"\b(status|state)$", spelt) and texts & _FINISHED:
        return "every row is planned, so list finished work in 'actuals', and delete the cancelled"
    found = (
        text for pattern, text in _PLAN_CHANGERS.items() if re.search(rf"\b({pattern})s?\b", spelt)
    )
    return next(found, None)


def likely_column(heading: str, absent: Iterable[str]) -> str | None:
    """Return the column of ours that a heading, without its unit, may stand for."""
    absent = list(absent)
    return _column_by_word(heading, absent) or _misspelt(heading, absent)


def _column_by_word(heading: str, columns: Iterable[str]) -> str | None:
    for column in columns:
        names = filter(None, [words(column).removesuffix("s"), _LIKE_COLUMNS.get(column)])
        if re.search(rf"\b({'|'.join(names)}){_ENDING}$", words(heading)):
            return column
    return None


def is_job_data(heading: str, absent: Iterable[str]) -> bool:
    """Whether a heading is rather about the job, like `Quantity`, than the name of a machine."""
    if re.search(r"\d", heading) and words(heading) != "unnamed":
        return False  # 'Cleaning 1' may well be a machine; pandas calls its index 'Unnamed: 0'
    names = (rf"({pattern})s?( time)?" for pattern in (*_PLAN_CHANGERS, _OTHER_NUMBERS))
    is_known = any(re.fullmatch(name, words(heading)) for name in names)
    return is_known or bool(_column_by_word(heading, absent))


def may_be_work(heading: str) -> bool:
    """Whether a heading that `is_job_data` could also name a stage."""
    return bool(re.fullmatch(r"cleaning|teardown|set ?up|tooling|mou?ld", words(heading)))


def is_total_time(heading: str) -> bool:
    """Whether a heading, without its unit, may be an operation's whole duration."""
    times = "time|duration|hours|minutes"
    return bool(re.fullmatch(rf"(total|overall|planned|whole)( \w+)? ({times})", words(heading)))


def is_numbered_time(heading: str) -> bool:
    """Whether a heading is like `time_2`, which belongs to a column `machine_2`."""
    return bool(re.fullmatch(r"(proc(essing)? )?(time|duration)|pt", words(heading)))


def likely_table(title: str, absent: Iterable[str]) -> str | None:
    """Return the table of ours that a sheet or file may hold."""
    absent = list(absent)
    for table in absent:
        if re.search(f"{table.removesuffix('s')}|{_LIKE_TABLES.get(table, table)}", folded(title)):
            return table
    return _misspelt(title, absent)


def words(name: str) -> str:
    """Return the words of a name in lower case, with spaces between them."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[: 4 * _LONGEST])
    return " ".join(re.findall(r"[^\W\d_]+", spaced.casefold()))


def _misspelt(name: str, known: list[str]) -> str | None:
    word = folded(name)[:_LONGEST]
    # A slip seldom hits the first letter, which keeps 'height' from passing for 'weight'.
    by_word = {folded(other): other for other in known if other[:1] == word[:1]}
    close = difflib.get_close_matches(word, by_word, n=1, cutoff=_SIMILARITY)
    close += [other for other in by_word if sorted(other) == sorted(word)]
    return by_word[close[0]] if close else None
