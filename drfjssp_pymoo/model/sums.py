"""What an operation needs several of: its tools, and the roles of its helpers.

Both are written as a sum, such as "Column + 2 x Rack", and kept with an entry for each unit.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby

from drfjssp_pymoo.errors import InputError, whole_number
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.limits import MAX_CAPACITY, MAX_HELPERS

Roles = tuple[tuple[str, ...], ...]
"""For each helper, who is eligible."""

_COUNT = re.compile(r"(-?[\d.,]+)\s*(?:[xX]\s|[*\N{MULTIPLICATION SIGN}])\s*(.*)", re.DOTALL)


def terms(text: str, names: Collection[str] = ()) -> list[str]:
    """Return each term of a sum as often as it counts. The given names stay whole."""
    hidden = text
    for name in sorted((name for name in names if "+" in name), key=len, reverse=True):
        hidden = hidden.replace(name, "_" * len(name))
    found, start = [], 0
    for part in hidden.split("+"):
        term, start = text[start : start + len(part)].strip(), start + len(part) + 1
        count = "1"
        if term not in names and (counted := _COUNT.fullmatch(term)):
            count, term = counted.groups()
        if not term:
            raise InputError(f"a name is missing in {text!r}; write it as in A + 2 x B")
        if not (count.isdecimal() and len(count) < 10 and 1 <= int(count) <= MAX_CAPACITY):
            raise InputError(
                f"{count} is no count of {term!r}; write a whole number from 1 to {MAX_CAPACITY:,}"
            )
        found += [term] * int(count)
    return found


def without_count(term: str) -> str:
    """Return 'Rack' of '2 x Rack'."""
    return counted[2] if (counted := _COUNT.fullmatch(term)) else term


def sum_text(units: Iterable[str]) -> str:
    """The inverse of `terms`."""
    counted = ((len(list(equal)), term) for term, equal in groupby(units))
    return " + ".join(f"{count} x {term}" if count > 1 else term for count, term in counted)


def tools(value: object) -> tuple[str, ...]:
    """Return a name for each unit, sorted. `value` is that, a sum, or the units by name."""
    if isinstance(value, Mapping):
        counts = (
            (name, whole_number(f"the units of tool {name!r}", units, 1, MAX_CAPACITY))
            for name, units in value.items()
        )
        value = [name for name, units in counts for _ in range(units)]
    return tuple(sorted(fields.label("tool", name) for name in _listed("tools", value)))


def roles(value: object) -> Roles:
    """Return who is eligible for each helper. `value` is that, or a sum."""
    listed = _listed("helpers", value)
    if isinstance(value, str):
        listed = [[name.strip() for name in str(role).split("|")] for role in listed]
    if len(listed) > MAX_HELPERS:
        raise InputError(f"more than {MAX_HELPERS} helpers; check the counts")
    eligible = tuple(fields.labels("helper", role) for role in listed)
    if not all(eligible):
        raise InputError("nobody is eligible for one of the helpers; list who is, or remove it")
    return eligible


def _listed(what: str, value: object) -> Sequence[object]:
    if value is None or isinstance(value, str):
        return terms(value) if value else ()
    if isinstance(value, Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, or text such as 'A + 2 x B', not {value!r}")
    return list(value)
