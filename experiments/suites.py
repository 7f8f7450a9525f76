"""What the quality benchmark runs."""

import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from drfjssp_pymoo import Instance, generate, generate_lab, read
from drfjssp_pymoo.model.labs import SHAPES
from experiments.instances import in_seconds, lab, ragged, with_due_dates

AUTO, PATIENT, PEER = "auto", "auto, ten times as long", "PyJobShop"
CP_SAT, UNHINTED, M_LAST = "cp-sat", "cp-sat unhinted", "m-last"
METHODS = (AUTO, PATIENT, PEER, CP_SAT, UNHINTED, M_LAST)

_CASES = Path(__file__).parents[1] / "tests" / "cases"
_UNSEEN = 101  # the first seed of the instances generated here; no tuning may use these


class Case(NamedTuple):
    instance: Instance
    reference: float | None = None
    path: Path | None = None  # the file that holds just this instance, if there is one


class Suite(NamedTuple):
    cases: Callable[[], list[Case]]
    seconds: float
    reference: str = ""  # what the cases' reference values are
    methods: tuple[str, ...] = (AUTO, CP_SAT)
    objective: str = "total_completion_time"
    seeds: tuple[int, ...] = (1,)
    measures_memory: bool = False

    def limit(self, method: str) -> float:
        return self.seconds * (10 if method == PATIENT else 1)


def suites(data: Path, labs: Path) -> dict[str, Suite]:
    """All suites by name. Their instances are read or generated only when asked for."""
    return _lab_suites(labs) | _public_suites(data) | _paper_suites(data) | _generated_suites()


def _lab_suites(labs: Path) -> dict[str, Suite]:
    def weeks(objective: str, seconds: float) -> Suite:
        def cases() -> list[Case]:
            rows = [row for row in _rows(labs / "reference.csv") if row["objective"] == objective]
            return [_stored(labs / row["lab"], row["best_known"]) for row in rows]

        return Suite(cases, seconds, "best known", (AUTO,), objective, seeds=(1, 2, 3))

    def shapes(*names: str) -> Callable[[], list[Case]]:
        return lambda: [Case(generate_lab(shape=shape, seed=_UNSEEN)) for shape in names]

    def large() -> list[Case]:
        return [Case(generate_lab(240, scale=4, seed=_UNSEEN))]

    flow, with_tools = "total_flow_time", ("biologics", "presses")
    others = [shape for shape in SHAPES if shape not in ("qc", *with_tools)]
    return {
        "qc labs": weeks(flow, 20),
        "qc labs, 2 s": weeks(flow, 2),
        "qc labs, tardiness": weeks("total_tardiness", 20),
        "other shapes": Suite(shapes(*others), 20, "", (AUTO, CP_SAT, PEER), flow),
        "shapes with tools": Suite(shapes(*with_tools), 20, "", (AUTO, CP_SAT), flow),
        "240 samples": Suite(large, 60, "", (AUTO, PATIENT), flow, measures_memory=True),
    }


def _public_suites(data: Path) -> dict[str, Suite]:
    def makespans(family: str) -> list[Case]:
        best = {row["instance"]: row["makespan"] for row in _rows(data / "public-best.csv")}
        best |= {row["instance"]: row["best_known"] for row in _rows(data / "tables-best.csv")}
        return [_stored(data / name, best[name]) for name in best if name.startswith(f"{family}/")]

    def dated() -> list[Case]:
        return [
            Case(
                with_due_dates(read(data / row["instance"]), float(row["due_factor"])),
                float(row["total_tardiness"]),
            )
            for row in _rows(data / "tardiness-best.csv")
        ]

    return {"jsp, tardiness": Suite(dated, 20, "published", (AUTO, PEER), "total_tardiness")} | {
        family: Suite(partial(makespans, family), 20, "published", (AUTO, PEER), "makespan")
        for family in (
            "fjsp-dag",
            "fjsp-sdst",
            "fjssp-w",
            "fjsp",
            "jsp",
            "rcpsp",
            "mspsp",
            "no-wait",
        )
    }


def _paper_suites(data: Path) -> dict[str, Suite]:
    def qc(jobs: int, column: str) -> list[Case]:
        rows = _rows(data / "qc54-reference.csv")
        own = [row for row in rows if row["instance"].startswith(f"ex_j{jobs}_")]
        return [_stored(data / "qc54" / f"{row['instance']}.json", row[column]) for row in own]

    weeks = partial(qc, 70, "paper_best")
    return {
        "70 jobs, 10 s": Suite(weeks, 10, "paper's best", (AUTO, CP_SAT, PEER)),
        "70 jobs, 1 s": Suite(weeks, 1, "paper's best"),
        "70 jobs, 60 s": Suite(weeks, 60, "paper's best", (AUTO,)),
        "5 jobs": Suite(partial(qc, 5, "best_known"), 2, "optimum"),
        "10 jobs": Suite(partial(qc, 10, "best_known"), 10, "best known"),
    }


def _generated_suites() -> dict[str, Suite]:
    def varied() -> list[Case]:
        stored = [_stored(_CASES / name) for name in ("distinct_jobs.json", "ragged_times.json")]
        distinct = generate(70, job_types=70, flexibility=0.5, seed=_UNSEEN)
        return [*stored, Case(distinct), Case(ragged(_UNSEEN + 1))]

    def with_shifts() -> list[Case]:
        return [_stored(_CASES / "lab_week"), *(Case(lab(_UNSEEN + n)) for n in range(3))]

    def units() -> list[Case]:
        week = generate(70, flexibility=0.6, seed=_UNSEEN)
        return [Case(week), Case(in_seconds(week))]

    def large() -> list[Case]:
        return [Case(generate(700, machines=20, workers=8, job_types=20, seed=_UNSEEN))]

    return {
        "varied jobs": Suite(varied, 20, methods=(AUTO, CP_SAT, UNHINTED)),
        "700 jobs": Suite(large, 30, methods=(AUTO, CP_SAT, M_LAST), measures_memory=True),
        "hours and seconds": Suite(units, 5, methods=(AUTO,)),
        "labs": Suite(with_shifts, 20, methods=(AUTO, CP_SAT, PEER)),
        "labs, tardiness": Suite(with_shifts, 20, "", (AUTO, CP_SAT, PEER), "total_tardiness"),
    }


def _rows(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _stored(path: Path, reference: str = "") -> Case:
    return Case(read(path), float(reference) if reference else None, path)
