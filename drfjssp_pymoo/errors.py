"""The errors and warnings that users see, and the checks on parameters that raise them."""

import difflib
import math
import numbers
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

_ASIDE = re.compile(r"""(?<!\w)('.*?'|".*?"|\(.*?\))(?!\w)""")
# Only the last line holds a remedy: after its first clause, or in full if it is a sentence.
_END_OF_CAUSE = re.compile(r"(?:[.;]|(?<=\?)) (?=.*\Z)|\n(?=[A-Z].*\Z)")


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """An error or a warning in its parts. A part that does not apply is empty.

    Attributes:
        place: Where in the file, such as "sheet 'jobs', cell B3 (due)", or where in the instance.
        message: The whole text, which also lists further places with the same cause.
    """

    file: str
    place: str
    cause: str
    remedy: str
    message: str

    def __str__(self) -> str:
        return self.message


def diagnose(text: str, file: str = "", place: str = "", suffix: str = "") -> Diagnostic:
    """Split a text that gives its cause and then, after a semicolon or a full stop, its remedy."""
    end = _END_OF_CAUSE.search(_ASIDE.sub(lambda aside: "_" * len(aside[0]), text))
    cause, remedy = (text[: end.start()], text[end.end() :]) if end else (text, "")
    where = ", ".join(filter(None, (file, place)))
    message = f"{where}: {text}{suffix}" if where else text
    return Diagnostic(file=file, place=place, cause=cause, remedy=remedy, message=message)


class DrfjsspError(Exception):
    """Base of every error that this package raises on purpose."""

    @cached_property
    def diagnostics(self) -> Sequence[Diagnostic]:
        """What is wrong, as data. A reader sets one for each error that it found in a file."""
        return (diagnose(str(self)),)


class InputError(DrfjsspError, ValueError):
    """A file, an instance or a parameter is wrong. The message has one error a line."""


def refusal(diagnostics: Sequence[Diagnostic]) -> InputError:
    """Return one error that lists these."""
    error = InputError("\n".join(map(str, diagnostics)))
    error.diagnostics = tuple(diagnostics)
    return error


class FieldError(InputError):
    """An error that shows only when parts of the model are put together, with its place.

    A reader finds the cell from the attributes, and reports `cause` there.

    Attributes:
        cause: What is wrong and what would help, without the place.
        field: The field at fault, by the name of its column.
        job, operation, changeover: Whose field it is, where known. Both numbers count from 1.
    """

    def __init__(
        self,
        cause: str,
        field: str,
        *,
        job: str | None = None,
        operation: int | None = None,
        changeover: int | None = None,
    ) -> None:
        super().__init__(cause, field)
        self.cause, self.field = cause, field
        self.job, self.operation, self.changeover = job, operation, changeover

    def __str__(self) -> str:
        return self.diagnostics[0].message

    @cached_property
    def diagnostics(self) -> Sequence[Diagnostic]:
        owners = {"job": self.job, "operation": self.operation, "changeover": self.changeover}
        place = [f"{what} {which!r}" for what, which in owners.items() if which is not None]
        return (diagnose(self.cause, place=", ".join([*place, self.field]) if place else ""),)


class InfeasibleError(DrfjsspError):
    """No schedule exists, or the given one breaks the rules.

    Attributes:
        violations: What the given schedule, or a search's closest try, breaks; empty on a proof.
    """

    def __init__(self, *args: object, violations: Sequence[Any] = ()) -> None:
        super().__init__(*args)
        self.violations = tuple(violations)


class InputWarning(UserWarning):
    """The input was accepted, but may not be what its author meant."""


OnWarning = Callable[[Diagnostic], object]

listener: ContextVar[OnWarning | None] = ContextVar("listener", default=None)
"""The `on_warning` of the call that this thread works for."""


@contextmanager
def warnings_to(on_warning: OnWarning | None) -> Iterator[None]:
    """In this block, `warn` calls `on_warning`, once for each text. None changes nothing."""
    token = listener.set(cache(on_warning) if on_warning is not None else listener.get())
    try:
        yield
    finally:
        listener.reset(token)


def warn(what: str | Diagnostic, category: type[Warning] = InputWarning, *, level: int) -> None:
    """Tell the present call's `on_warning`, or else issue a warning at this stack level."""
    if (on_warning := listener.get()) is not None:
        on_warning(diagnose(what) if isinstance(what, str) else what)
    else:
        warnings.warn(str(what), category, stacklevel=level + 1)


def suggestion(name: str, valid: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" if a valid name is close to `name`, or else ""."""
    close = difflib.get_close_matches(name, list(valid), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def one_of(what: str, value: object, valid: Iterable[str]) -> str:
    """Return `value` if it is a valid name; otherwise raise, listing the valid ones."""
    names = list(valid)
    if isinstance(value, str) and value in names:
        return value
    hint = suggestion(str(value), names)
    raise InputError(f"unknown {what} {value!r}.{hint} Choose from: {', '.join(names)}")


def number(what: str, value: object, low: float = 0, high: float = math.inf) -> float:
    """Return `value` as a float if it is finite and lies in [low, high]; otherwise raise."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
        if math.isfinite(result) and low <= result <= high:
            return result
    raise InputError(f"{what} must be a number {_range(low, high)}, not {_shown(value)}")


def whole_number(what: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """Return `value` as an int if it is one and lies in [low, high]; otherwise raise."""
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if is_whole and low <= (result := int(value)) <= high:  # type: ignore[call-overload]
        return int(result)
    raise InputError(f"{what} must be a whole number {_range(low, high)}, not {_shown(value)}")


def _range(low: float, high: float) -> str:
    return f"of at least {low:,.12g}" if high == math.inf else f"from {low:,.12g} to {high:,.12g}"


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
