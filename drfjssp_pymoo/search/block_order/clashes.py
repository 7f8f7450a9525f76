"""The differences between the starts of two rigid jobs at which they need the same resource."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.tables import NEVER, Ints, Records, SpanRow, zeros


class Clashes(NamedTuple):
    """Job j may not start a time after job i that lies in one of the spans of the pair (i, j)."""

    first_spans: Ints  # by pair, which is i times the number of jobs, plus j
    spans: Records  # a pair's are sorted and apart; after them stands one that starts NEVER


def find_clashes(n_jobs: int, jobs: Ints, uses: Records) -> Clashes:
    """Each use has its job in `jobs`, and a span that counts from the start of that job."""
    pairs, starts, ends = [np.arange(n_jobs**2)], [], []
    for resource in np.unique(uses["resource"]):
        own = np.flatnonzero(uses["resource"] == resource)
        first, second = np.repeat(own, len(own)), np.tile(own, len(own))
        pairs.append(jobs[first] * n_jobs + jobs[second])
        starts.append(uses["start"][first] - uses["end"][second] + 1)
        ends.append(uses["end"][first] - uses["start"][second])
    sentinels = np.full(n_jobs**2, NEVER), np.full(n_jobs**2, NEVER + 1)
    pair = np.tile(np.concatenate(pairs), 2)
    times = np.concatenate([sentinels[0], *starts, sentinels[1], *ends])
    # Sweep over each pair's starts and ends. Of equal times starts come first, which joins spans.
    order = np.lexsort((times, pair))
    steps = np.where(order < len(order) // 2, 1, -1)
    depth = np.cumsum(steps)
    opening, closing = order[(depth == 1) & (steps == 1)], order[depth == 0]
    spans = zeros(SpanRow, len(opening))
    spans["start"], spans["end"] = times[opening], times[closing]
    return Clashes(np.searchsorted(pair[opening], np.arange(n_jobs**2)), spans)
