from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, Instance, Job, Machine, Operation, solve
from drfjssp_pymoo.operators import MLAST
from drfjssp_pymoo.search.block_order.kernel import anneal_order
from drfjssp_pymoo.search.block_order.search import BlockOrderSearch, is_complete, suits
from drfjssp_pymoo.search.budget import Budget
from drfjssp_pymoo.search.incumbent import Incumbent
from experiments.instances import no_wait_shop
from experiments.no_wait import flow_shop_optimum
from tests.naive_blocks import first_fits
from tests.strategies import seeds


def begun(shop, objective="makespan"):
    problem = DRFJSSP(shop, objective, waits=True)
    incumbent = Incumbent(problem.encoding, MLAST()(problem, 1).get("X")[0], problem.score)
    return BlockOrderSearch(incumbent, Budget(1, lambda: 0), objective), incumbent


def with_gaps(shop, **rules):
    def edited(job):
        first, *later = job.operations
        return replace(job, operations=[first, *(replace(op, **rules) for op in later)])

    return replace(shop, jobs=[*map(edited, shop.jobs)])


@settings(max_examples=40)
@given(seeds, st.booleans())
def test_placing_an_order_equals_its_twin(seed, is_flow_shop):
    shop = no_wait_shop(6, 4, is_flow_shop=is_flow_shop, seed=seed)
    tables = begun(shop)[0]._new_tables(np.random.default_rng(seed))
    anneal_order(tables, 1e9, 60)
    for turns in (tables.current, tables.best):
        expected = first_fits(shop, turns["job"], turns["may_overtake"] * tables.longest)
        assert turns["start"][np.argsort(turns["job"])].tolist() == expected


@given(seeds)
def test_shifted_jobs_keep_every_rule_with_people_releases_and_gaps(seed):
    shop = no_wait_shop(5, 3, is_flow_shop=False, seed=seed)
    shop = with_gaps(shop, workers=["Ann", "Bo"], attendance=[(0, 1)], min_gap=2, max_gap=3)
    shop = replace(shop, jobs=[replace(job, release=40 * n) for n, job in enumerate(shop.jobs)])
    search, incumbent = begun(shop, "total_flow_time")
    offered, incumbent.offer = [], lambda placed: offered.append(placed)
    anneal_order(tables := search._new_tables(np.random.default_rng(seed)), 1e9, 20)
    search._offer(tables)
    schedule = incumbent.encoding.ticked.schedule(incumbent.encoding.rows(offered[0]))  # checked
    assert schedule.value("total_completion_time") == pytest.approx(tables.best_cost[0])


@pytest.mark.parametrize("seed", [1, 2])
def test_auto_reaches_the_optimum_of_a_flow_shop(seed):
    shop = no_wait_shop(12, 5, is_flow_shop=True, seed=seed)
    assert solve(shop, objective="makespan", generations=15).value == flow_shop_optimum(shop)


def test_it_takes_only_jobs_that_are_one_block_and_can_be_shifted():
    def verdict(shop, objective="makespan"):
        encoding = DRFJSSP(shop).encoding
        return suits(encoding, objective) and ("alone" if is_complete(encoding) else "first")

    shop = no_wait_shop(3, 3, is_flow_shop=True, seed=1)
    assert verdict(shop) == "alone"
    assert verdict(with_gaps(shop, max_gap=1)) == "first"
    assert verdict(with_gaps(shop, machines=["M1", "M2"])) == "first"
    assert not verdict(with_gaps(shop, max_gap=500))
    assert not verdict(shop, "max_machine_load")
    assert not verdict(
        replace(shop, machines=[Machine(m.name, downtime=[(5, 9)]) for m in shop.machines])
    )


def test_a_deadline_that_the_best_order_misses_is_still_kept():
    def job(name, first, second, **fields):
        return Job(name, [Operation(first, "M"), Operation(second, "N", max_gap=0)], **fields)

    shop = Instance([job("quick start", 1, 5), job("slow start", 5, 1, deadline=6)])
    assert solve(shop, objective="makespan", generations=10).value == 11
