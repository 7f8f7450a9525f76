"""How much of one worker's time interventions can fill, given that they must interleave.

The multipliers let a worker be busy at every tick, by mixing fractions of operations. Whole ones
leave gaps that nothing fits. An automaton lists all ways to interleave them, and its longest
paths are the densest tilings.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drfjssp_pymoo.bounds.operations import RelaxedOperation
from drfjssp_pymoo.kernels.jit import kernel
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged

_MAX_TICKS = 200  # longer tiles interleave in too many ways

_Sums = NDArray[np.int32]  # twice as many fit a vector instruction


class Tile(NamedTuple):
    """An operation's interventions, in ticks from the first.

    If only one machine can run it, and one run at a time, that is `machine`; else it is -1.
    """

    spans: tuple[TickSpan, ...]
    machine: int = -1

    def ticks(self) -> list[int]:
        return [tick for span in self.spans for tick in range(*span)]


class Cut(NamedTuple):
    """In its first n ticks, what a worker attends weighs at most `max_weight[n]`."""

    worker: int
    weights: dict[Tile, float]
    max_weight: Floats


def tile_of(operation: RelaxedOperation, capacity: Sequence[int]) -> Tile | None:
    """Return None unless one worker does several interventions, at fixed distances."""
    spans = merged(span for span in operation.attendance if span[0] < span[1])
    may_differ = operation.can_wait or operation.can_pause or operation.handover
    if len(spans) < 2 or may_differ or operation.max_batch > 1:
        return None
    first, (machine, *others) = spans[0][0], operation.machines or [-1]
    if spans[-1][1] - first > _MAX_TICKS:
        return None
    is_alone = machine >= 0 and not others and capacity[machine] == 1
    return Tile(tuple((a - first, b - first) for a, b in spans), machine if is_alone else -1)


class Automaton(NamedTuple):
    """All ways to place tiles one after another. State 0 is a free worker.

    A state is the set of starts that would collide with those made, at a tick when some tile can
    start. `moves` has rows of a state, the tile that starts in it or -1, the ticks until the next
    state, and that state.
    """

    tiles: tuple[Tile, ...]
    n_states: int
    moves: Ints


def automaton(tiles: Sequence[Tile], max_states: int) -> Automaton | None:
    """Return None if it would have more states."""
    n = len(tiles)
    # In a state, bit n * d + b says that tile b cannot start d ticks from now.
    forbidden = [
        sum(1 << (n * d + b) for b, later in enumerate(tiles) for d in _collisions(tile, later))
        for tile in tiles
    ]
    states, numbers, moves = [0], {0: 0}, []
    for number, state in enumerate(states):
        if len(states) > max_states:
            return None
        for tile in (-1, *(b for b in range(n) if not state >> b & 1)):
            following = (state | forbidden[tile] if tile >= 0 else state) >> n
            blocked = ((following ^ (following + 1)).bit_length() - 1) // n  # by its trailing ones
            following >>= n * blocked
            if numbers.setdefault(following, len(states)) == len(states):
                states.append(following)
            moves.append((number, tile, 1 + blocked, numbers[following]))
    return Automaton(tuple(tiles), len(states), np.array(moves, np.int64))


def _collisions(tile: Tile, later: Tile) -> set[int]:
    """Return how many ticks after `tile` the other cannot start."""
    if tile.machine == later.machine >= 0:
        return set(range(tile.spans[-1][1]))
    return {
        distance
        for begin, end in tile.spans
        for other_begin, other_end in later.spans
        for distance in range(max(0, begin - other_end + 1), end - other_begin)
    }


def densest(ways: Automaton, weights: Ints, length: int) -> Floats:
    """Return the most that the first n ticks can be worth, for each n up to `length`.

    `weights` has a row per tile, with what each of its attended ticks is worth. The result has a
    row per n. Each column of `weights` is a question of its own, and has a column of answers.
    """
    attended = np.array([np.searchsorted(t.ticks(), np.arange(_MAX_TICKS + 1)) for t in ways.tiles])
    worth = np.ascontiguousarray(attended.T[:, :, None] * weights, np.int32)
    best = np.zeros((ways.moves[:, 2].max() + 1, ways.n_states, weights.shape[1]), np.int32)
    most = np.zeros((length + 1, weights.shape[1]))
    longest_paths(ways.moves, worth, best, most)
    return most


@kernel
def longest_paths(moves: Ints, worth: _Sums, best: _Sums, most: Floats) -> None:
    """Fill `most` by dynamic programming over the number of ticks that are left.

    `worth[n]` is what each tile adds if it starts with n ticks left. `best` is a ring over the
    latest such numbers, with the most that can still be added from each state.
    """
    n_columns = most.shape[1]
    for left in range(1, len(most)):
        now, gains = left % len(best), worth[min(left, len(worth) - 1)]
        for row in range(len(moves)):
            own, tile = best[now, moves[row, 0]], moves[row, 1]
            then = best[now - moves[row, 2], moves[row, 3]]
            if tile < 0:  # the first move of each state
                for c in range(n_columns):
                    own[c] = then[c]
            else:
                for c in range(n_columns):
                    own[c] = max(own[c], np.int32(gains[tile, c] + then[c]))
        for c in range(n_columns):
            most[left, c] = best[now, 0, c]
