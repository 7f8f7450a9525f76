"""One ruin-and-recreate walk, cooled geometrically over the time that it is given."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.builder.wishes import WideTables
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.search.annealing.landscapes import Landscape, mean_duration
from drfjssp_pymoo.search.ruin_recreate.walk import RuinWalk


@dataclass(frozen=True)
class RuinCoolingParameters:
    """Work is counted in bookings of one operation."""

    work_per_step: int = 6000  # a few milliseconds
    least_steps: int = 20  # so that a short walk still has a range of temperatures
    ample_work: int = 600  # per operation squared; beyond this, restarts pay better than patience
    steps_per_report: int = 16  # a report costs about half a step
    # A move can cost a job a night or a queue, so where jobs wait for more than this many mean
    # durations, the landscape's temperatures grow in proportion.
    short_wait: float = 4.5
    # A longer walk has the time to recover from a hotter start.
    usual_seconds: float = 0.008  # per operation; such a walk starts at the landscape's temperature
    heat_exponent: float = 0.3
    heat_range: tuple[float, float] = (0.5, 1.6)
    meetings: int = 12  # how often a walk that is behind goes over to the leader's schedule
    # A walk with batches starts from the best of some plans of campaigns, a step each.
    campaign_plans: int = 80
    campaign_share: float = 0.06


PARAMETERS = RuinCoolingParameters()


def cool(
    wide: WideTables,
    land: Landscape,
    start: Records,
    seconds: float,
    passed: Callable[[], float],
    random_state: np.random.Generator,
    lead: Callable[[], Records | None],
) -> Iterator[Records | None]:
    """Anneal once. After each step, yield None or a new best schedule.

    The walk ends when `passed`, the share of its `seconds` that is gone, reaches 1, or earlier if
    the instance is small. `lead` returns another walk's schedule, if that is ahead: what a walk
    settles while it is hot decides much of its result, so threads go with the winner.
    """
    p, walk, ample = PARAMETERS, RuinWalk(wide), PARAMETERS.ample_work * len(start) ** 2
    walk.begin(land.function, start, random_state)
    work, steps, share = min(p.work_per_step, ample // p.least_steps), 0, 0.0
    reported, meetings = (math.inf, math.inf), 0
    short_wait = p.short_wait * mean_duration(wide.shop)
    heat = (seconds / len(start) / p.usual_seconds) ** p.heat_exponent
    land = land.heated(float(np.clip(heat, *p.heat_range)))
    if wide.rules.n_batch_keys and not len(land.function.anchors):
        while steps < p.campaign_plans and max(passed(), steps * work / ample) < p.campaign_share:
            walk.try_campaigns(random_state)
            steps += 1
            yield None
        walk.move_to(walk.best())
    while share < 1:
        temperature = land.ruin_hot ** (1 - share) * land.ruin_cold**share
        walk.advance(temperature * max(1, walk.waiting / short_wait), work, 1 - share)
        steps += 1
        share = max(passed(), steps * work / ample)
        is_small = share == steps * work / ample  # it will restart, which should vary the result
        is_meeting = int(share * p.meetings) > meetings
        is_due = share >= 1 or is_meeting or steps % p.steps_per_report == 1
        if is_due and walk.best_rank < reported:
            reported = walk.best_rank
            yield walk.best()
        else:
            yield None
        meetings += is_meeting
        if is_meeting and share < 1 and not is_small:
            ahead = lead()
            if ahead is not None:
                walk.move_to(ahead)
