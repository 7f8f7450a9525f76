"""What the quality benchmark runs."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from drfjssp_pymoo import Instance, generate, read
from experiments.instances import in_seconds, lab, ragged

_CASES = Path(__file__).parents[1] / "tests" / "cases"

Cases = list[tuple[Instance, float | None]]
"""Instances, each with its reference value if it has one."""


class Suite(NamedTuple):
    cases: Callable[[], Cases]
    seconds: float
    reference: str = ""
    methods: tuple[str, ...] = ("auto", "cp-sat")
    objective: str = "total_completion_time"


def suites(data: Path) -> dict[str, Suite]:
    def listed(table: str, pattern: str, prefix: str, column: str) -> Callable[[], Cases]:
        def cases() -> Cases:
            with (data / table).open() as file:
                rows = [row for row in csv.DictReader(file) if row["instance"].startswith(prefix)]
            return [(read(data / pattern.format(r["instance"])), float(r[column])) for r in rows]

        return cases

    def qc(jobs: int, column: str) -> Callable[[], Cases]:
        return listed("qc54-reference.csv", "qc54/{}.json", f"ex_j{jobs}_", column)

    def public(family: str) -> Suite:
        cases = listed("public-best.csv", "{}", f"{family}/", "makespan")
        return Suite(cases, 20, "published makespan", ("auto",), "makespan")

    def varied() -> Cases:
        stored = [read(_CASES / name) for name in ("distinct_jobs.json", "ragged_times.json")]
        return _plain(*stored, generate(70, job_types=70, flexibility=0.5, seed=101), ragged(102))

    def labs() -> Cases:
        return _plain(read(_CASES / "lab_week"), lab(101), lab(102), lab(103))

    def units() -> Cases:
        week = generate(70, flexibility=0.6, seed=101)
        return _plain(week, in_seconds(week))

    def large() -> Cases:
        return _plain(generate(700, machines=20, workers=8, job_types=20, seed=101))

    return {
        "5 jobs": Suite(qc(5, "best_known"), 2, "optimum"),
        "10 jobs": Suite(qc(10, "best_known"), 10, "best known"),
        "70 jobs, 1 s": Suite(qc(70, "paper_best"), 1, "paper's best"),
        "70 jobs, 10 s": Suite(qc(70, "paper_best"), 10, "paper's best"),
        "70 jobs, 60 s": Suite(qc(70, "paper_best"), 60, "paper's best", ("auto",)),
        "varied jobs": Suite(varied, 20, methods=("auto", "cp-sat", "cp-sat unhinted")),
        "700 jobs": Suite(large, 30, methods=("auto", "cp-sat", "m-last")),
        "hours and seconds": Suite(units, 5, methods=("auto",)),
        "labs": Suite(labs, 20),
        "labs, tardiness": Suite(labs, 20, objective="total_tardiness"),
        "fjssp-w": public("fjssp-w"),
        "fjsp": public("fjsp"),
        "jsp": public("jsp"),
    }


def _plain(*instances: Instance) -> Cases:
    return [(instance, None) for instance in instances]
