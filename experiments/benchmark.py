"""Quality per second: `auto` beside PyJobShop and `cp-sat`, at equal time on all cores.

    python -m experiments.benchmark DATA [--suite NAME ...] [--method NAME ...] [--checker SCRIPT]

Each run is stored as it ends, and is not made again, so the same command resumes. Every schedule
passes our checker. docs/benchmarks.md describes DATA and the suites.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from drfjssp_pymoo import InputError, Schedule, __version__, generate, solve, write, write_schedule
from drfjssp_pymoo.io.atomic import write_files
from experiments import scaling, summary
from experiments.peer import can_state
from experiments.reporting import RESULTS, publish, show
from experiments.runs import UNREAD, Request, run, run_apart, verdict
from experiments.suites import METHODS, PEER, Case, Suite, suites

SCALING = "scaling"
_OUT = RESULTS.parent / "out"
_KEY = ["suite", "instance", "method", "limit", "seed"]
_FACTS = ["reference", "value", "lower_bound", "status", "seconds", "peak_mb", "checker", "curve"]
_FACTS += ["version"]


class _Planned(NamedTuple):
    suite: str
    case: Case
    request: Request

    @property
    def key(self) -> tuple[object, ...]:
        instance, _, method, seconds, seed = self.request
        return self.suite, instance.name, method, seconds, seed


@dataclass(frozen=True)
class Store:
    """A CSV file that is replaced whole at each change, so an interruption cannot damage it."""

    path: Path
    columns: list[str]

    def read(self) -> pd.DataFrame:
        if not self.path.exists():
            return pd.DataFrame(columns=self.columns)
        return pd.read_csv(self.path, dtype={"instance": str})

    def add(self, row: dict[str, object]) -> None:
        self.replace(pd.DataFrame([*self.read().to_dict("records"), row]))

    def replace(self, rows: pd.DataFrame) -> None:
        write_files({self.path: rows.to_csv(index=False, lineterminator="\n").encode()})


def _planned(name: str, suite: Suite, methods: list[str], trial: float) -> Iterator[_Planned]:
    for case in suite.cases()[: 1 if trial else None]:
        for method in (method for method in suite.methods if method in methods):
            if method != PEER or can_state(case.instance):
                for seed in suite.seeds:
                    seconds = trial or suite.limit(method)
                    request = Request(case.instance, suite.objective, method, seconds, seed)
                    yield _Planned(name, case, request)


def _make(planned: _Planned, suite: Suite, checker: Path | None) -> dict[str, object]:
    request = planned.request
    found, peak = run_apart(request) if suite.measures_memory else (run(request), None)
    row = dict(zip(_KEY, planned.key, strict=True)) | dict.fromkeys(_FACTS)
    row |= {"reference": planned.case.reference, "status": "none found", "peak_mb": peak}
    row["version"] = __version__
    if found.schedule:
        row["value"], row["lower_bound"] = found.schedule.value(suite.objective), found.lower_bound
        row["status"] = "optimal" if found.is_optimal else "feasible"
        row["checker"] = _keep(planned, found.schedule, checker)
    row["seconds"] = round(found.seconds, 2)
    print(*(cell for cell in row.values() if cell is not None), sep="  ", flush=True)
    return row | {"curve": summary.curve(planned.suite, found.convergence, request.seconds)}


def _keep(planned: _Planned, schedule: Schedule, checker: Path | None) -> str | None:
    """Write the schedule, and return the outside checker's verdict on that file."""
    file = _OUT / "schedules" / f"{'~'.join(map(str, planned.key))}.csv"
    write_schedule(schedule, file)
    if checker is None:
        return None
    source, objective = planned.case.path, planned.request.objective
    if source is None:
        source = _OUT / "instances" / schedule.instance.name.replace(".", "_")  # a folder of tables
        try:
            write(schedule.instance, source)
        except InputError:
            return UNREAD
    return verdict(checker, source, file, objective, schedule.value(objective))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Run auto beside PyJobShop and cp-sat.")
    add, names = parser.add_argument, [*suites(Path(), Path()), SCALING]
    add("data", type=Path, help="the folder of published instances and values")
    add("--labs", type=Path, help="lab folders and their reference.csv; by default DATA/../labs")
    add("--suite", action="append", choices=names, help="by default all")
    add("--method", action="append", choices=METHODS, help="by default all")
    add("--checker", type=Path, help="a Python script to call as SCRIPT INSTANCE SCHEDULE")
    add("--again", action="store_true", help="first forget the chosen runs")
    add("--list", action="store_true", help="run nothing; show the most time that is still needed")
    add("--trial", type=float, default=0, metavar="SECONDS", help="one case a suite, unpublished")
    args = parser.parse_args()
    if args.list and args.again:
        parser.error("--list changes nothing, and --again does; give one")
    args.suite, args.method = list(dict.fromkeys(args.suite or names)), args.method or METHODS
    args.labs = args.labs or args.data.resolve().parent / "labs"
    for path in (args.data, args.checker):
        if path and not path.exists():
            parser.error(f"{path} does not exist")
    return args


def _pending(args: argparse.Namespace, known: dict[str, Suite], store: Store) -> list[_Planned]:
    chosen = [
        planned
        for name in args.suite
        if name in known
        for planned in _planned(name, known[name], args.method, args.trial)
    ]
    if args.again:
        runs = store.read()
        store.replace(runs[~(runs.suite.isin(args.suite) & runs.method.isin(args.method))])
    done = set(store.read()[_KEY].itertuples(index=False, name=None))
    return [planned for planned in chosen if planned.key not in done]


def _list(pending: list[_Planned]) -> None:
    runs = pd.DataFrame([planned.key for planned in pending], columns=_KEY)
    seconds = runs.groupby(["suite", "method"], sort=False).limit.agg(runs="count", seconds="sum")
    print(seconds.to_string(), f"At most {runs.limit.sum() / 60:.0f} minutes.", sep="\n")


def _measure_scaling(store: Store, again: bool, trial: float) -> None:
    if again:
        store.path.unlink(missing_ok=True)
    for name in list(scaling.SIZES)[: 1 if trial else None]:
        if name not in set(store.read().instance):
            store.add(scaling.stages(name))


def main() -> None:
    args = _arguments()
    known, folder = suites(args.data, args.labs), _OUT / "trial" if args.trial else RESULTS
    store = Store(folder / "runs.csv", _KEY + _FACTS)
    stages = Store(folder / "scaling.csv", ["instance"])
    try:
        pending = _pending(args, known, store)
    except (OSError, InputError) as error:
        sys.exit(f"{error}\ndocs/benchmarks.md says what DATA and --labs must hold.")
    if args.list:
        _list(pending)
        return
    if pending:
        solve(generate(5), method="cp-sat", time_limit=0.5)  # so that no run pays for an import
    for planned in pending:
        store.add(_make(planned, known[planned.suite], args.checker))
    if SCALING in args.suite:
        _measure_scaling(stages, args.again, args.trial)

    runs = store.read()
    tables = summary.tables(runs, known) | {SCALING: stages.read().to_dict("records")}
    for name, rows in tables.items():
        if rows and args.trial:
            show(rows)
        elif rows:
            publish(name, rows)
    summary.plot(runs, folder / "quality-against-time.png")
    if rejected := sum(str(verdict).startswith("rejected") for verdict in runs.checker):
        sys.exit(f"The outside checker rejected {rejected} schedules; see {store.path}.")


if __name__ == "__main__":
    main()
