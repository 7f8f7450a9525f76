"""Collects what is wrong with a file, so that one message lists all of it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from drfjssp_pymoo.errors import InputError, InputWarning
from drfjssp_pymoo.io.limits import MAX_FAULTS


class FaultLog:
    """Faults and doubts, each with its place."""

    def __init__(self) -> None:
        self.faults: dict[str, None] = {}  # an ordered set: merged cells repeat their faults
        self.doubts: dict[str, None] = {}

    def fault(self, place: str, message: str) -> None:
        self.faults[f"{place}: {message}"] = None
        if len(self.faults) >= MAX_FAULTS:
            raise _TooManyFaults

    def doubt(self, place: str, message: str) -> None:
        if len(self.doubts) < MAX_FAULTS:
            self.doubts[f"{place}: {message}"] = None

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Record an InputError of the block as a fault at `place`, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.fault(place, str(error))

    def stop_if_faulty(self) -> None:
        if self.faults:
            raise _Stop


class _Stop(Exception):
    """Not an InputError, so that it passes through `FaultLog.at`."""


class _TooManyFaults(_Stop):
    pass


@contextmanager
def reading(source: object, *, warn: bool = True) -> Iterator[FaultLog]:
    """Yield the log of a file. At the end, warn of its doubts and raise its faults."""
    log = FaultLog()
    last = []
    try:
        yield log
    except _TooManyFaults:
        last = [f"{source}: stopped after {MAX_FAULTS} faults; mend these and try again"]
    except _Stop:
        pass
    except InputError as error:
        last = [f"{source}: {error}"]
    except RecursionError:
        last = [f"{source}: is nested far deeper than any of the formats; check the file"]
    except MemoryError:
        last = [f"{source}: does not fit in memory; split the instance"]
    if warn:
        for doubt in log.doubts:
            warnings.warn(doubt, InputWarning, stacklevel=4)
    if log.faults or last:
        raise InputError("\n".join([*log.faults, *last]))


def shown(value: object) -> str:
    """Quote a value for a message: on one line, and cut if it is long."""
    text = repr(value) if isinstance(value, str) else str(value).removesuffix(".0")
    return text if len(text) <= 60 else f"{text[:57]}..."
