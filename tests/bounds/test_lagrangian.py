"""The dual function's kernel and its tables against a twin that tries every tick."""

import functools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drfjssp_pymoo.bounds.lagrangian.kernel import dual_value
from drfjssp_pymoo.bounds.lagrangian.periods import Periods
from drfjssp_pymoo.bounds.lagrangian.soft_minimum import decay, logarithm
from drfjssp_pymoo.bounds.lagrangian.subproblems import Subproblems
from drfjssp_pymoo.bounds.lagrangian.tables import DualWorkspace
from drfjssp_pymoo.bounds.relaxation import relaxed_jobs
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.rule_strategies import rule_instances
from tests.strategies import instances, seeds

any_instances = instances() | rule_instances()
any_periods = st.builds(Periods, st.just(0), st.integers(1, 5), st.integers(1, 20))


def dual_point(instance, periods, seed):
    ticked = TickedInstance(instance)
    subproblems = Subproblems(ticked, relaxed_jobs(ticked), "weighted_completion_time")
    assume(subproblems.jobs)
    tables = subproblems.tables(periods)
    return subproblems, tables, 4 * np.random.default_rng(seed).random(tables.capacity.shape)


def evaluated(tables, multipliers, temperature):
    gradient, workspace = np.empty_like(multipliers), DualWorkspace.fitting(tables)
    return dual_value(tables, workspace, multipliers, temperature, gradient), gradient


def naive_optimum(subproblems, job, periods, multipliers):
    _, width, count = periods

    def charge(resource, begin, end):
        ticks = range(begin, min(end, width * count))
        return sum(multipliers[resource, tick // width] / width for tick in ticks)

    @functools.cache
    def cheapest(group, period):
        costs = (
            sum(h.share * charge(h.resource, start + a, start + b) for h in own for a, b in h.spans)
            for own in group.options
            for start in range(period * width, (period + 1) * width)
        )
        return min(costs, default=0)

    def machine_cost(variant, period, resumed):
        """From the last tick of its first period, with a free choice of machine while it waits."""
        if not variant.holds_machine or variant.pause < width:
            return cheapest(variant.machines, period)
        ends = {own.resource: own.spans[-1][1] for (own,) in variant.machines.options}
        paused, at = period + variant.pause // width, resumed * width
        waited = range(paused, min(resumed, count))
        return (
            min((charge(m, (period + 1) * width - 1, paused * width) for m in ends), default=0)
            + sum(min((multipliers[m, k] for m in ends), default=0) for k in waited)
            + min((charge(m, at, at + end - variant.pause) for m, end in ends.items()), default=0)
        )

    @functools.cache
    def runs(index):
        """Return the least cost of an operation and all before it, by the tick of its end."""
        node, costs = job.nodes[index], {}
        variants = subproblems.op_types[node.op_type]
        shortest = min(own.pause // width * width + own.rest for own in variants)
        before = [runs(i) for i, own in enumerate(job.nodes) if own.successor == index]
        first = max([node.head // width, *((min(own) + node.min_gap) // width for own in before)])
        for start in range(first, first + count + 1):
            ready = sum(
                min(c for end, c in own.items() if (end + node.min_gap) // width <= start)
                for own in before
            )
            for variant in variants:
                paused, last = start + variant.pause // width, variant.last_workers
                overrun = (variant.pause // width * width + variant.rest - shortest) // width
                for resumed in range(paused, max(paused, count) + 1) if last else [paused]:
                    cost = ready + machine_cost(variant, start, resumed)
                    cost += sum(cheapest(group, start) for group in variant.workers)
                    cost += cheapest(last, resumed) if last else 0
                    end = (start + resumed - paused + overrun) * width + shortest
                    costs[end] = min(cost, costs.get(end, math.inf))
        return costs

    ends = runs(len(job.nodes) - 1)
    return min(cost + job.weight * max(end, job.earliest_completion) for end, cost in ends.items())


@given(any_instances, any_periods, seeds)
def test_the_kernel_equals_its_naive_twin(instance, periods, seed):
    subproblems, tables, multipliers = dual_point(instance, periods, seed)
    expected = -(multipliers * tables.capacity).sum() + sum(
        copies * naive_optimum(subproblems, job, periods, multipliers)
        for job, copies in subproblems.jobs.items()
    )
    value = evaluated(tables, multipliers, 1e-13)[0]
    assert value <= expected + 1e-9
    # Past the last period, the kernel lets a long variant end as early as a short one.
    assert tables.variants["overrun"].any() or value == pytest.approx(expected)


@given(any_instances, any_periods, seeds)
def test_usage_less_capacity_is_the_gradient(instance, periods, seed):
    _, tables, multipliers = dual_point(instance, periods, seed)
    nudge = 1e-3 * np.random.default_rng(seed + 1).normal(size=multipliers.shape)
    above, below = (evaluated(tables, multipliers + sign * nudge, 2.0)[0] for sign in (1, -1))
    slope = (evaluated(tables, multipliers, 2.0)[1] * nudge).sum()
    assert (above - below) / 2 == pytest.approx(slope, abs=1e-6)


@given(any_instances, st.integers(1, 40))
def test_capacity_is_the_share_of_usable_ticks(instance, width):
    subproblems, tables, _ = dual_point(instance, Periods(0, width, 30), 0)
    ticked = subproblems.ticked
    calendars = [*ticked.machine_calendars, *ticked.worker_calendars]
    sizes = [*ticked.capacity, *(1 for _ in ticked.worker_calendars)]
    for capacity, own, size in zip(tables.capacity, calendars, sizes, strict=True):
        usable = [
            not any(a <= tick < b for a, b in own.blocked)
            and (not own.windows or any((tick - a) % own.week < b - a for a, b in own.windows))
            for tick in range(30 * width)
        ]
        assert capacity == pytest.approx(size * np.reshape(usable, (30, width)).mean(axis=1))


def test_the_vector_forms_of_exp_and_log_are_accurate():
    for x in np.linspace(0, 30, 301):
        assert decay.py_func(x) == pytest.approx(math.exp(-x), abs=1e-9)
    for x in np.geomspace(1, 50_000, 301):
        assert logarithm.py_func(x) == pytest.approx(math.log(x), abs=1e-9)
