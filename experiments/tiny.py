"""`auto` against proven optima, on tiny instances with random mixes of all rules.

python -m experiments.tiny [--checker PROGRAM] [--generations N]

Seeds are drawn in order until enough instances have a schedule, and the objectives take turns.
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from drfjssp_pymoo import (
    OBJECTIVES,
    InfeasibleError,
    InputWarning,
    Instance,
    Result,
    Schedule,
    solve,
    write,
    write_schedule,
)
from drfjssp_pymoo.model.result import meets
from experiments.reporting import publish
from tests.rule_strategies import random_rule_instance

_MAX_JOBS, _MAX_OPERATIONS_A_JOB = 4, 3

SOLVABLE = "instances with a proven optimum"
REACHED = "`auto` reaches it"
PROVEN = "`auto` proves it too"
IMPOSSIBLE = "instances proven to have no schedule"
REFUSED = "`auto` returns none for them"
UNDECIDED = "instances that `cp-sat` leaves open"
READABLE = "schedules that the outside checker can read"
ACCEPTED = "it accepts"


def _solved(instance: Instance, **options: Any) -> Result | InfeasibleError:
    try:
        result: Result = solve(instance, **options)
    except InfeasibleError as error:
        return error
    return result


def _is_clean(instance: Instance) -> bool:
    """Whether plain lab tables hold it, which is all that an outside checker is asked to read."""
    operations = (operation for job in instance.jobs for operation in job.operations)
    return not instance.now and not any(op.modes or op.fixed for op in operations)


def _objections(checker: Path, schedule: Schedule) -> str:
    with tempfile.TemporaryDirectory() as folder:
        lab, plan = Path(folder, "lab"), Path(folder, "schedule.csv")
        write(schedule.instance, lab)
        write_schedule(schedule, plan)
        command = [sys.executable, *map(str, (checker, lab, plan))]
        verdict = subprocess.run(command, capture_output=True, text=True, check=False)
    return f"{verdict.stdout}{verdict.stderr}" or "no reason" if verdict.returncode else ""


def _outcomes(seed: int, limit: dict[str, float], checker: Path | None) -> Iterator[str]:
    """Yield the lines of the table that one instance counts for, and print what goes wrong."""
    instance = random_rule_instance(seed, _MAX_JOBS, _MAX_OPERATIONS_A_JOB)
    objective = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    exact = _solved(instance, method="cp-sat", objective=objective, threads=2)
    found = _solved(instance, objective=objective, threads=2, **limit)

    def complain(what: str) -> None:
        print(f"seed {seed}, {objective}: {what}", flush=True)

    if isinstance(exact, InfeasibleError) and str(exact).startswith("no schedule exists"):
        yield IMPOSSIBLE
        if isinstance(found, InfeasibleError):
            yield REFUSED
        else:
            complain("auto has a schedule, although cp-sat says that none exists")
    elif isinstance(exact, InfeasibleError) or exact.status != "optimal":
        yield UNDECIDED
        complain(f"cp-sat proves nothing: {exact}")
    else:
        yield SOLVABLE
        if isinstance(found, InfeasibleError):
            complain(f"the optimum is {exact.value:g}, but {found}")
        elif meets(found.value, exact.value):
            yield from (REACHED, PROVEN) if found.status == "optimal" else (REACHED,)
        else:
            complain(f"the optimum is {exact.value:g}, and auto has {found.value:g} {found.status}")
    for result in (exact, found):
        if checker and isinstance(result, Result) and _is_clean(instance):
            yield READABLE
            if objections := _objections(checker, result.schedule):
                complain(f"the checker refuses the schedule of {result.method}: {objections}")
            else:
                yield ACCEPTED


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=100, help="that have a schedule")
    parser.add_argument("--seconds", type=float, default=3, help="for auto")
    parser.add_argument(
        "--generations", type=int, help="in place of the seconds: the search alone, without CP-SAT"
    )
    parser.add_argument(
        "--checker",
        type=Path,
        help="a Python program that takes a folder of tables and a schedule.csv, and exits 0 if "
        "the schedule is valid",
    )
    args = parser.parse_args()
    limit = {"generations": args.generations} if args.generations else {"time_limit": args.seconds}
    warnings.simplefilter("ignore", InputWarning)  # an objective may have nothing to measure
    counts, seeds = Counter[str](), count()
    while counts[SOLVABLE] < args.instances:
        counts.update(_outcomes(next(seeds), limit, args.checker))
    lines = [SOLVABLE, REACHED, PROVEN, IMPOSSIBLE, REFUSED, UNDECIDED]
    lines += [READABLE, ACCEPTED] if args.checker else []
    rows: list[dict[str, object]] = [{"outcome": line, "count": counts[line]} for line in lines]
    publish("tiny-search" if args.generations else "tiny", rows)


if __name__ == "__main__":
    main()
