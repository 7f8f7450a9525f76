"""One run of an experiment: what identifies it, and how it is carried out."""

import hashlib
import json
import platform
import traceback
import warnings
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any

from drfjssp_pymoo.errors import DrfjsspError, InputWarning
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Front, Result
from drfjssp_pymoo.version import __version__

RunOutcome = dict[str, Any]
"""What a run gave, as it is stored. Its "status" is "optimal", "feasible" or "failed"."""


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """Everything but the instance and the seed that decides a run's result.

    `plugins` holds a digest of the source file of each plugin in use, so that editing an operator
    counts as a change.
    """

    algorithm: str
    parameters: dict[str, Any] = field(default_factory=dict)
    objectives: tuple[str, ...]
    time_limit: float | None = None
    generations: int | None = None
    threads: int = 1
    waits: bool = False
    plugins: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class ExperimentRun:
    """`label` and `method` are the names in the tables; `digest` is that of the instance's file."""

    label: str
    instance: Instance
    digest: str
    method: str
    settings: RunSettings
    seed: int

    @property
    def identity(self) -> dict[str, Any]:
        """Names are no part of it: a renamed method or a moved file keeps its runs."""
        return {"instance_sha256": self.digest, "seed": self.seed, **asdict(self.settings)}

    @cached_property
    def key(self) -> str:
        # Unset settings are left out, so that adding one some day keeps the stored runs valid.
        given = {name: value for name, value in self.identity.items() if value}
        return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:20]


def failure(error: str) -> RunOutcome:
    return {"status": "failed", "error": error}


def perform(run: ExperimentRun) -> RunOutcome:
    """Carry out a run. Whatever goes wrong becomes its outcome."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            found = _solved(run)
        outcome = _front(found) if isinstance(found, Front) else _result(found)
        outcome["seconds"] = round(found.seconds, 4)
        ours = (str(each.message) for each in caught if each.category is InputWarning)
        outcome["warnings"] = list(dict.fromkeys(ours))
    except DrfjsspError as error:
        outcome = failure(str(error))
    except Exception as error:
        outcome = failure(f"{type(error).__name__}: {error}")
        outcome["traceback"] = traceback.format_exc()
    return outcome | {"versions": _versions()}


def _solved(run: ExperimentRun) -> Result | Front:
    from drfjssp_pymoo.solver.solve import solve
    from drfjssp_pymoo.study.methods import build

    settings = run.settings
    return solve(
        run.instance,
        method=build(settings.algorithm, settings.parameters, len(settings.objectives)),
        objective=list(settings.objectives),
        time_limit=settings.time_limit,
        generations=settings.generations,
        threads=settings.threads,
        waits=settings.waits,
        seed=run.seed,
    )


def _result(result: Result) -> RunOutcome:
    return {
        "status": result.status,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "convergence": [
            {"seconds": round(seconds, 4), "value": value} for seconds, value in result.convergence
        ],
        "schedule": [asdict(row) for row in result.schedule],
    }


def _front(front: Front) -> RunOutcome:
    points = [
        {"value": list(values), "schedule": [asdict(row) for row in schedule]}
        for values, schedule in zip(front.values, front.schedules, strict=True)
    ]
    return {"status": "feasible", "points": points}


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("pymoo", "numba", "numpy", "scipy", "ortools")}
    return {"drfjssp_pymoo": __version__, "python": platform.python_version(), **libraries}
