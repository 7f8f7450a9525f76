"""Lets the pickles of release 1.0 open.

They hold a problem's private tables, under names and in shapes that are gone. `DRFJSSP` discards
those tables and builds its own, but pickle must be able to read them first. Later pickles hold
public state only, so nothing will be added here.
"""

from drfjssp_pymoo.kernels.tables import Shop
from drfjssp_pymoo.model import ticked


class _Discarded:
    """Takes the state of a class that no longer exists."""


def make_readable() -> None:
    """Supply the missing names, and let `Shop` be made from the fewer fields that it had."""
    vars(ticked).update(Step=_Discarded, Chain=_Discarded)
    # The declared defaults must stay: a None there is another type, for which kernels compile anew.
    Shop.__new__.__defaults__ = tuple(map(Shop._field_defaults.get, Shop._fields))
