"""A twin of placing the jobs of a no-wait shop: it tries every tick."""

from itertools import count


def first_fits(shop, order, lookbacks):
    """Return the starts by job. None starts more than its lookback before any earlier in `order`.

    A lookback of None sets no such limit.
    """
    busy, starts = set(), {}
    for job, lookback in zip(order, lookbacks, strict=True):
        own = [op.machines[0] for op in shop.jobs[job].operations for _ in range(int(op.duration))]
        first = 0 if lookback is None else max([0, *(s - lookback for s in starts.values())])
        starts[job] = next(t for t in count(first) if busy.isdisjoint(zip(count(t), own)))
        busy.update(zip(count(starts[job]), own))
    return [starts[job] for job in sorted(starts)]
