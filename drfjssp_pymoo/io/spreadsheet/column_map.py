"""The user's word on what a column or a table is: `--columns Theirs=ours,...`."""

import re
from collections.abc import Iterable, Mapping

from drfjssp_pymoo.errors import InputError, suggestion
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet.columns import ACTUALS, LAB_TABLES, folded, stem

IGNORE, STAGES, ALTERNATIVES, UNIT = ROLES = ("ignore", "stages", "alternatives", "unit")
"""What a column can be besides one of ours."""
NUMBERS = "*"
"""As their name: every column of numbers that has no other meaning."""

Columns = Mapping[str, str] | str
"""Our name for each of theirs, or the text of the flag."""

_PAIR = re.compile(r"([^=]+)=([^,=]*)(?:,|\Z)")  # their name may hold a comma
_UNIT = re.compile(r"\s*[(\[].*[)\]]")
_UNSAFE = re.compile(r"[^\w #*.,:()\[\]/+-]")
_OURS = dict.fromkeys(
    [*(c for own in LAB_TABLES.values() for c in own.columns), *LAB_TABLES, *ROLES]
)


class ColumnMap:
    """Their names are matched without regard to letter case, spacing and punctuation."""

    def __init__(self, columns: Columns | None = None) -> None:
        self._pairs: dict[str, tuple[str, str]] = {}
        self._used: set[str] = set()
        if not isinstance(columns, Mapping | str | None):
            raise InputError(f"columns must be like {{'Theirs': 'job'}}, not {columns!r}")
        pairs = _parsed(columns) if isinstance(columns, str) else (columns or {}).items()
        for theirs, ours in pairs:
            if _key(str(theirs)) in self._pairs:
                raise InputError(f"--columns names {shown(theirs)} twice; keep one")
            try:
                self.add(str(theirs), str(ours))
            except InputError as error:
                raise InputError(f"--columns: {error}") from None

    def __str__(self) -> str:
        return ",".join(f"{theirs}={ours}" for theirs, ours in self._pairs.values())

    def add(self, theirs: str, ours: str) -> None:
        """Add a pair, unless their name has one."""
        theirs, ours = theirs.strip(), ours.strip()
        if stem(_UNIT.sub("", ours)) not in map(stem, _OURS):
            hint = suggestion(ours[:100], _OURS)
            raise InputError(
                f"{shown(ours)} is no column or table of ours.{hint} Write Theirs=ours, where ours "
                f"is a name such as job, duration or machines, or one of: {', '.join(ROLES)}"
            )
        self._pairs.setdefault(_key(theirs), (theirs, ours))

    def column(self, table: str, *names: str) -> str | None:
        """Return what a heading with any of these names is. `jobs.Name` holds in one table only."""
        for key in map(
            _key, [*(f"{table}.{name}" for name in names), *names] if self._pairs else ()
        ):
            if key in self._pairs:
                self._used.add(key)
                return self._pairs[key][1]
        return None

    def table(self, title: str) -> str | None:
        """Return the table that a sheet or a file holds, or IGNORE."""
        ours = self._pairs.get(_key(title), ("", ""))[1].casefold()
        if ours not in (*LAB_TABLES, IGNORE):
            return None
        self._used.add(_key(title))
        return ours

    def unused(self) -> list[str]:
        """Return their names that nothing has had. Actuals may stand in another file."""
        left = (theirs for key, (theirs, _) in self._pairs.items() if key not in self._used)
        return [theirs for theirs in left if not theirs.startswith(f"{ACTUALS.name}.")]

    def flag(self, more: Iterable[tuple[str, str]]) -> str:
        """Return the flag with these pairs added, to be pasted into a shell."""
        pairs = self._pairs | {_key(theirs): (theirs, ours) for theirs, ours in more}
        # Punctuation does not count in a name, so whatever a shell would act on is left out.
        texts = (f"{_UNSAFE.sub(' ', theirs).strip()}={ours}" for theirs, ours in pairs.values())
        return f'--columns "{",".join(texts)}"'


def _key(name: str) -> str:
    return folded(name) or name.strip()


def _parsed(text: str) -> list[tuple[str, str]]:
    if _PAIR.sub("", text).strip(" ,"):
        raise InputError(
            f"--columns cannot read {shown(text)}; write it like Order=job,Line=machines"
        )
    return _PAIR.findall(text)
