"""A week is lived: work runs early and late, is recorded, and something happens every day."""

import random
import warnings
from dataclasses import replace

import pytest

from drfjssp_pymoo import Actual, check, generate_lab, replan, solve
from drfjssp_pymoo.model.dependence import Precedence, key_of
from drfjssp_pymoo.model.labs import SHAPES

MORNINGS = (34, 58, 82, 106, 178)
QUICK = {"objective": "total_flow_time", "generations": 2, "threads": 1}


def carried_out(plan, now, rng):
    """Return an actual for each row that has begun by now, but is not yet recorded as done.

    Runs begin in their planned order, up to 35 minutes late, and last longer or shorter.
    """
    before, free_at = Precedence(plan.instance).before, {}
    ends = {key_of(row): row.end for row in plan if row.status == "done"}
    for run in plan.runs():
        row, keys = run.members[0], list(map(key_of, run.members))
        if row.status == "done":
            continue
        awaited = [ends.get(other, now) for key in keys for other in before[key]]
        start = row.start
        if row.status == "planned":
            start = max(start + rng.randint(-2, 7) / 12, *awaited, free_at.get(row.machine, 0))
            start = max(start, plan.instance.now)
        end = start + (row.end - row.start) * rng.choice([0.75, 1, 1, 1.25])
        end = max(start, plan.instance.now, round(end * 12) / 12)
        start = round(start * 12) / 12
        if row.machine and plan.instance.resources_named(row.machine, None)[0].capacity == 1:
            free_at[row.machine] = end
        if start < now:
            ends |= dict.fromkeys(keys, end)
            place = {"machine": row.machine, "worker": row.worker, "start": start}
            status, known_end = ("done", end) if end <= now else ("running", None)
            yield from (Actual(*key, status, end=known_end, **place) for key in keys)


def with_event(lab, actuals, now, rng):
    """Return the lab and the actuals after an illness, a breakdown, a rush sample or a failure."""
    event = rng.choice(["workers", "machines", "rush", "failure"])
    if event == "rush":
        like = rng.choice([job for job in lab.jobs if not job.after_jobs])
        rush = replace(like, name=f"Rush {now}", release=now, deadline=None)
        return replace(lab, jobs=[*lab.jobs, rush]), actuals
    if event == "failure" and (done := [own for own in actuals if own.status == "done"]):
        last = max(done, key=lambda own: own.end)
        return lab, [replace(own, status="failed") if own is last else own for own in actuals]
    kind = "workers" if event == "workers" and lab.workers else "machines"
    resources = list(getattr(lab, kind))
    index = rng.randrange(len(resources))
    away = [*resources[index].downtime, (now, now + 24)]
    resources[index] = replace(resources[index], downtime=away)
    return replace(lab, **{kind: resources}), actuals


@pytest.mark.parametrize("is_cumulative", [False, True], ids=["daily file", "growing table"])
@pytest.mark.parametrize("shape", sorted(SHAPES.keys() - {"campaigns"}))
def test_the_future_is_valid_and_the_past_is_what_was_recorded(shape, is_cumulative):
    rng = random.Random(1 + is_cumulative)
    lab = generate_lab(16, shape=shape, seed=1)
    lab = replace(lab, jobs=[replace(job, deadline=None) for job in lab.jobs])
    plan, table = solve(lab, **QUICK).schedule, []
    for now in MORNINGS:
        lab, today = with_event(lab, list(carried_out(plan, now, rng)), now, rng)
        table += today
        with warnings.catch_warnings(action="ignore"):
            given = table if is_cumulative else today
            plan = replan(lab, plan, now, actuals=given, unlisted="not-started", **QUICK).schedule

        assert check(lab, plan) == []
        assert all(row.start >= now for row in plan if row.status == "planned")
        kept = {(*key_of(w.row), round(w.row.start, 6)): w for w in plan.instance.history.work}
        recorded = {(own.job, own.operation, round(own.start, 6)): own for own in table}
        assert kept.keys() == recorded.keys()
        for mark, actual in recorded.items():
            row = kept[mark].row
            assert (row.machine, row.worker) == (actual.machine, actual.worker)
            assert actual.end is None or row.end == pytest.approx(actual.end)
        for row in (row for row in plan if row.status != "planned"):
            assert recorded[*key_of(row), round(row.start, 6)].status == row.status
    assert sum(row.status == "done" for row in plan) > len(plan) / 3
