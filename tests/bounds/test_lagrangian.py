"""The price kernel and its tables against a twin that tries every tick."""

import functools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drfjssp_pymoo.bounds.lagrangian.kernel import DualWorkspace, dual_value
from drfjssp_pymoo.bounds.lagrangian.periods import Periods
from drfjssp_pymoo.bounds.lagrangian.subproblems import Subproblems
from drfjssp_pymoo.bounds.relaxation import relaxed_jobs
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.strategies import instances, seeds

period_sizes = st.builds(Periods, st.just(0), st.integers(1, 5), st.integers(1, 30))


def dual_point(instance, periods, seed):
    ticked = TickedInstance(instance)
    subproblems = Subproblems(ticked, relaxed_jobs(ticked), "weighted_completion_time")
    assume(subproblems.jobs)
    tables = subproblems.tables(periods)
    return (
        ticked,
        subproblems,
        tables,
        4 * np.random.default_rng(seed).random(tables.capacity.shape),
    )


def evaluated(tables, multipliers, temperature):
    gradient = np.empty_like(multipliers)
    return dual_value(
        tables, DualWorkspace.fitting(tables), multipliers, temperature, gradient
    ), gradient


def naive_payments(subproblems, periods, multipliers):
    _, width, count = periods

    def price(resource, begin, end):
        ticks = range(begin, min(end, width * count))
        return sum(multipliers[resource, tick // width] / width for tick in ticks)

    @functools.cache
    def cheapest(group, period):
        costs = (
            sum(price(resource, start + begin, start + end) for begin, end in spans)
            for resource, spans in group.choices
            for start in range(period * width, (period + 1) * width)
        )
        return min(costs, default=0)

    def machine_cost(usage, period, resumed):
        """From the last tick of its first period, with a free choice of machine while it waits."""
        if usage.pause < width:
            return cheapest(usage.machines, period)
        ends = {machine: spans[-1][1] for machine, spans in usage.machines.choices}
        paused, at = min(count, period + usage.pause // width), resumed * width
        return (
            min(price(m, (period + 1) * width - 1, paused * width) for m in ends)
            + sum(min(multipliers[m, k] for m in ends) for k in range(paused, resumed))
            + min(price(m, at, at + end - usage.pause) for m, end in ends.items())
        )

    @functools.cache
    def to_go(job, position, period):
        usage, *later = (subproblems.usages[number] for number in job.usages[position:])
        earliest = job.ready + sum(subproblems.usages[number].duration for number in job.usages)

        def onward(resumed, left):
            if later and resumed < count:
                return to_go(job, position + 1, min(count, resumed + left // width))
            end = resumed * width + left + sum(own.duration for own in later)
            return job.weight * max(end, earliest)

        if period == count:
            return onward(period, usage.duration)
        waiting = (
            machine_cost(usage, period, resumed)
            + cheapest(before, period)
            + cheapest(after, resumed)
            + onward(resumed, usage.duration - usage.pause)
            for before, after in usage.crews
            for resumed in range(min(count, period + usage.pause // width), count + 1)
        )
        rigid = cheapest(usage.machines, period) + cheapest(usage.workers, period)
        now = min(waiting, default=rigid + onward(period, usage.duration))
        return min(now, to_go(job, position, period + 1))

    return sum(n * to_go(b, 0, min(count, b.ready // width)) for b, n in subproblems.jobs.items())


@given(instances(), period_sizes, seeds)
def test_the_kernel_equals_its_naive_twin(instance, periods, seed):
    _, subproblems, tables, multipliers = dual_point(instance, periods, seed)
    expected = (
        naive_payments(subproblems, periods, multipliers) - (multipliers * tables.capacity).sum()
    )
    assert evaluated(tables, multipliers, 1e-13)[0] == pytest.approx(expected)
    assert len(tables.crews) or evaluated(tables, multipliers, 0.5)[0] <= expected + 1e-9


@given(instances(), period_sizes, seeds)
def test_excess_demand_is_the_gradient(instance, periods, seed):
    _, _, tables, multipliers = dual_point(instance, periods, seed)
    nudge = 1e-3 * np.random.default_rng(seed + 1).normal(size=multipliers.shape)
    above, below = (evaluated(tables, multipliers + sign * nudge, 2.0)[0] for sign in (1, -1))
    slope = (evaluated(tables, multipliers, 2.0)[1] * nudge).sum()
    assert (above - below) / 2 == pytest.approx(slope, abs=1e-6)


@given(instances(), st.integers(1, 40))
def test_capacity_is_the_share_of_usable_ticks(instance, width):
    ticked, _, tables, _ = dual_point(instance, Periods(0, width, 30), 0)
    shifts = [()] * len(instance.machines) + ticked.shifts
    blocks = ticked.machine_blocked + ticked.worker_blocked
    for capacity, blocked, windows in zip(tables.capacity, blocks, shifts, strict=True):
        usable = [
            not any(a <= tick < b for a, b in blocked)
            and (not windows or any((tick - a) % ticked.week < b - a for a, b in windows))
            for tick in range(30 * width)
        ]
        assert capacity == pytest.approx(np.reshape(usable, (30, width)).mean(axis=1))
