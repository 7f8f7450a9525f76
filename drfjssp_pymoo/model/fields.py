"""Checks that turn what users pass into the canonical values of the model's frozen classes."""

import numbers
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from drfjssp_pymoo.errors import InputError, number
from drfjssp_pymoo.model.limits import MAX_TIME
from drfjssp_pymoo.model.spans import Span

Item = TypeVar("Item")

TOLERANCE = 1e-6
"""Times closer than this are equal, so that six decimals in a file are enough."""


def assign(frozen: object, **values: object) -> None:
    """Set fields of a frozen dataclass while it is being built."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


class _Original:
    """The default of an `InitVar` that tells `__post_init__` which object is being copied.

    `dataclasses.replace` passes on each argument that it can read from the old object, and this
    reads as that object. In a plain call of the class it is None.
    """

    def __get__(self, owner: object, _: type) -> Any:
        return owner


ORIGINAL = _Original()


def label(what: str, value: object) -> str:
    """Return a name as text. Whole numbers are accepted as names."""
    if isinstance(value, str) and value.strip():
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)
    raise InputError(f"the name of a {what} must be text or a whole number, not {value!r}")


def label_or_none(what: str, value: object) -> str | None:
    return None if value is None else label(what, value)


def label_or_empty(what: str, value: object) -> str:
    return "" if value is None or value == "" else label(what, value)


def people(what: str, values: object) -> tuple[str, ...]:
    """Return the worker of each intervention or role. Unlike in `labels`, one may be repeated."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list of workers, not {values!r}")
    return tuple(label("worker", value) for value in values)


def flag(what: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, not {value!r}")
    return value


def path_text(names: Sequence[str], limit: int = 8) -> str:
    """Spell a path or a cycle for a message, without the middle of a long one."""
    return " > ".join(names if len(names) <= limit else [*names[: limit - 1], "...", names[-1]])


def labels(what: str, values: object) -> tuple[str, ...]:
    """Return distinct names in their given order. A lone name counts as a list of one."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return (label(what, values),)
    return tuple(dict.fromkeys(label(what, value) for value in values))


def require_distinct(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {what}s are named {name!r}; give each its own name")


def items(what: str, values: object, kind: type[Item]) -> tuple[Item, ...]:
    """Return `values` as a tuple, if all are of the class `kind`."""
    wanted = f"{what} must be a list of {kind.__name__} objects"
    if not isinstance(values, Iterable):
        remedy = "; give its .schedule" if hasattr(values, "schedule") else ""
        raise InputError(f"{wanted}, not a {type(values).__name__}{remedy}")
    listed = tuple(values)
    for value in listed:
        if not isinstance(value, kind):
            raise InputError(f"{wanted}, but it holds a {type(value).__name__}")
    return listed


def time(what: str, value: object, *, signed: bool = False) -> float:
    return number(what, value, -MAX_TIME if signed else 0, MAX_TIME)


def spans(what: str, values: Any, *, signed: bool = False) -> tuple[Span, ...]:
    """Return (from, to) pairs, sorted."""
    try:
        pairs = [(start, end) for start, end in values]
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a list of (from, to) pairs") from None
    checked = [(time(what, a, signed=signed), time(what, b, signed=signed)) for a, b in pairs]
    for start, end in checked:
        if end < start:
            raise InputError(f"{what} {start:g}-{end:g} ends before it starts; swap the two")
    return tuple(sorted(checked))
