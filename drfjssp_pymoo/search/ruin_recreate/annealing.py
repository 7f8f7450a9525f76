"""One long walk: its start, its heat, and the schedules that it exchanges with other threads."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.search.annealing_setup import AnnealingSetup
from drfjssp_pymoo.search.ruin_recreate.walk import Walk

_WORK_PER_STEP = 6000  # bookings, which take a few milliseconds
_MIN_STEPS = 20  # so that a short walk still has a range of temperatures
_STEPS_PER_REPORT, _USUAL_OPERATIONS = 32, 600  # with so many, a report costs about half a step
_MAX_CAMPAIGN_PLANS = 80  # from whose best a walk with batches starts
_HEAT_RANGE = (0.5, 1.6)  # of the factor by which a walk's length scales its heat


def anneal_once(
    walk: Walk,
    setup: AnnealingSetup,
    start: Records,
    seconds: float,
    passed: Callable[[], float],
    random_state: np.random.Generator,
    better_schedule: Callable[[], Records | None] = lambda: None,
) -> Iterator[Records | None]:
    """After each step of a few milliseconds, yield None or a new best schedule.

    The walk ends when `passed`, the share of its `seconds` that is gone, reaches 1, or earlier if
    the instance is small. `better_schedule` returns another thread's, if that is ahead: what a
    walk decides while it is hot fixes much of its result, so threads go with the winner.
    """
    walk.begin(setup.function, start, random_state)
    p, plans = walk.parameters, 0
    max_work = p.max_work * len(start) ** 2
    work = math.ceil(min(_WORK_PER_STEP, max_work / _MIN_STEPS))

    def share_after(steps: int) -> float:
        return max(passed(), (plans + steps) * work / max_work)

    if walk.tables.rules.n_batch_keys and not walk.is_anchored:
        while plans < _MAX_CAMPAIGN_PLANS and share_after(0) < p.campaign_share:
            walk.try_campaigns(random_state)
            plans += 1
            yield None
        walk.move_to(walk.best())
    if not walk.is_anchored:  # a replan must stay calm, which this heat would not let it
        yield from _seek_validity(walk, work, passed, better_schedule)
    # A longer walk has the time to recover from a hotter start.
    heat = (seconds / len(start) / p.usual_seconds) ** p.heat_exponent
    setup = setup.heated(float(np.clip(heat, *_HEAT_RANGE)))
    reported, sync_points = (math.inf, math.inf), 0
    steps_per_report = math.ceil(_STEPS_PER_REPORT * max(1, len(start) / _USUAL_OPERATIONS))
    for steps, share in enumerate(walk.cool(setup, work, share_after, is_brief=False), 1):
        is_sync_point = int(share * p.sync_points) > sync_points
        sync_points += is_sync_point
        is_due = share >= 1 or is_sync_point or steps % steps_per_report == 1
        if is_due and walk.best_score < reported:
            reported = walk.best_score
            yield walk.best()
        else:
            yield None
        # A walk that is limited by work will restart, which should vary the result.
        is_timed = share > (plans + steps) * work / max_work
        if is_sync_point and share < 1 and is_timed and (ahead := better_schedule()) is not None:
            walk.move_to(ahead)


def _seek_validity(
    walk: Walk,
    work: int,
    passed: Callable[[], float],
    better_schedule: Callable[[], Records | None],
) -> Iterator[Records | None]:
    """Until this walk or another has a valid schedule, look for nothing else."""
    steps = 0
    while walk.best_score[0] and passed() < 1:
        if (valid := better_schedule()) is not None:
            walk.move_to(valid)
        walk.seek_validity(math.ceil(work / 2))
        steps += 1
        yield walk.best() if steps % _STEPS_PER_REPORT == 1 or not walk.best_score[0] else None
