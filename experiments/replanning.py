"""How much of a plan moves after one event, and what that calm costs.

    python -m experiments.replanning LABS [--seconds S] [--seeds N]

LABS is the folder of labs. Each lab is planned, meets one event on Tuesday at 10:00, and is
replanned twice: by default, and with a tolerance of 0.
"""

import argparse
import random
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from drfjssp_pymoo import Actual, Instance, Result, Schedule, generate_lab, read, replan, solve
from experiments.reporting import Table, publish

NOW, OBJECTIVE = 34, "total_flow_time"
_GENERATED = ("qc", "campaigns", "reviews", "microbiology", "workshop")
_FIRST_SEED = 100  # lower ones are for tuning

Event = Callable[[Schedule, random.Random], Instance]


def analyst_ill(plan: Schedule, rng: random.Random) -> Instance:
    """Somebody who has work in the next 24 hours is away for them."""
    soon = sorted({w for row in plan if NOW <= row.start < NOW + 24 for w in row.workers})
    name, lab = rng.choice(soon), plan.instance
    workers = [
        replace(own, downtime=[*own.downtime, (NOW, NOW + 24)]) if own.name == name else own
        for own in lab.workers
    ]
    return replace(lab, workers=workers)


def run_repeated(plan: Schedule, rng: random.Random) -> Instance:
    """One of the ten runs on a machine that ended last has failed, with all its members."""
    ended = [run.row for run in plan.runs() if run.row.machine and run.row.end <= NOW]
    row = rng.choice(sorted(ended, key=lambda row: row.end)[-10:])
    return replace(plan.instance, actuals=[Actual(row.job, row.operation, "failed")])


def rush_sample(plan: Schedule, rng: random.Random) -> Instance:
    """One more sample of a known product arrives."""
    lab = plan.instance
    like = rng.choice([job for job in lab.jobs if not job.after_jobs])
    rush = replace(like, name="Rush", release=NOW, due=NOW + 24, deadline=None, weight=4)
    return replace(lab, jobs=[*lab.jobs, rush])


EVENTS: dict[str, Event] = {
    "An analyst is ill for a day": analyst_ill,
    "A run is repeated": run_repeated,
    "A rush sample": rush_sample,
}


class Replanned(NamedTuple):
    """Shares: of the future that moved, by default and at a tolerance of 0, and of the value."""

    event: str
    labs: str
    moved: float
    moved_at_0: float
    cost: float


def moved_share(result: Result) -> float:
    """The share of the work that is still to begin, and was in the earlier plan, that has moved."""
    changes = result.changes or ()
    new = sum(change.before is None for change in changes)
    future = sum(row.status == "planned" for row in result.schedule) - new
    return sum(change.kind == "moved" for change in changes) / max(1, future)


def replans(labs: Path, seconds: float, seeds: int) -> Iterator[Replanned]:
    for seed in range(_FIRST_SEED, _FIRST_SEED + seeds):
        named = [(name, read(labs / name)) for name in ("busy_week", "biologics_week")]
        named += [("generated", generate_lab(shape=shape, seed=seed)) for shape in _GENERATED]
        for name, lab in named:
            options: dict[str, Any] = {"objective": OBJECTIVE, "time_limit": seconds, "seed": seed}
            plan = solve(lab, **options).schedule
            for event, happen in EVENTS.items():
                edited = happen(plan, random.Random(seed))
                calm, best = (replan(edited, plan, NOW, tolerance=t, **options) for t in (None, 0))
                moves = moved_share(calm), moved_share(best)
                yield Replanned(event, name, *moves, calm.value / best.value - 1)


def table(found: list[Replanned]) -> Table:
    def spelt(shares: list[float], sign: str = "") -> str:
        return f"{fmean(shares):{sign}.1%} ({max(shares):{sign}.1%})"

    groups = [(event, labs) for event in EVENTS for labs in dict.fromkeys(r.labs for r in found)]
    return [
        {
            "Event": event or "All",
            "Labs": labs or "all",
            "Replans": len(own := [r for r in found if not event or r[:2] == (event, labs)]),
            "Moved": spelt([r.moved for r in own]),
            "Moved at tolerance 0": spelt([r.moved_at_0 for r in own]),
            "Turnaround above tolerance 0": spelt([r.cost for r in own], "+"),
        }
        for event, labs in [*groups, ("", "")]
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labs", type=Path, metavar="LABS")
    parser.add_argument("--seconds", type=float, default=10, help="for each plan (default: 10)")
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    warnings.simplefilter("ignore")  # what is done again, and who finishes what
    publish("replanning", table(list(replans(args.labs, args.seconds, args.seeds))))


if __name__ == "__main__":
    main()
