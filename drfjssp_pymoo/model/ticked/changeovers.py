"""A machine's changeovers as a table in ticks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drfjssp_pymoo.model.changeovers import ANY, Cost, Pair
from drfjssp_pymoo.model.grid import Grid


class ChangeoverTable(NamedTuple):
    """Changeovers by the family before (row) and the family after (column).

    The last row and column stand for every family that is not in `families`. The diagonal is
    within one family, except that its last entry is between two different unnamed families.
    """

    families: tuple[int, ...]
    ticks: NDArray[np.int64]
    attended: NDArray[np.bool_]


def changeover_table(
    by_rank: Sequence[tuple[Pair, Cost]], family_numbers: Mapping[str, int], grid: Grid
) -> ChangeoverTable:
    """Return the table of a machine's changeovers, of which a later one wins over an earlier."""
    named = {name for pair, _ in by_rank for name in pair} - {ANY}
    names = sorted(named, key=family_numbers.__getitem__)
    lines: dict[str, int | slice] = {ANY: slice(None)} | {name: i for i, name in enumerate(names)}
    durations = {duration: grid.up(duration) for duration in {cost[0] for _, cost in by_rank}}
    ticks = np.zeros((len(names) + 1,) * 2, np.int64)
    attended = np.zeros(ticks.shape, np.bool_)
    within = dict.fromkeys(names, (0, False))
    for (before, after), (duration, is_attended) in by_rank:
        if before == after != ANY:
            within[before] = durations[duration], is_attended
        else:
            cells = lines[before], lines[after]
            ticks[cells], attended[cells] = durations[duration], is_attended
    for index, name in enumerate(names):
        ticks[index, index], attended[index, index] = within[name]
    return ChangeoverTable(
        tuple(family_numbers[name] for name in names), ticks, attended & (ticks > 0)
    )
