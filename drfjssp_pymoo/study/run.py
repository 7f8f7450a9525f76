"""One run of an experiment: what identifies it, and how it is carried out."""

import hashlib
import json
import platform
import time
import traceback
import warnings
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from drfjssp_pymoo.errors import DrfjsspError, InfeasibleError, InputWarning
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Front, Result
from drfjssp_pymoo.version import __version__

RunOutcome = dict[str, Any]
"""What a run gave, as it is stored. Its "status" is "optimal", "feasible" or one of these two."""
NO_SCHEDULE = "no_schedule"
"""The method ended without a valid schedule. That is a result, and the run is not repeated."""
FAILED = "failed"
"""The method raised an error, or its process died. The run is tried again."""

PAPER_PRESET, MEMETIC_PRESET = "paper", "memetic"
_LIBRARIES = ("pymoo", "numba", "numpy", "scipy", "ortools")


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """Everything but the instance and the seed that decides a run's result.

    Attributes:
        plugins: A digest of the source file of each plugin in use, so that editing an operator
            counts as a change.
        preset: The mix of operators of a stock pymoo algorithm; None for any other method.
    """

    algorithm: str
    parameters: dict[str, Any] = field(default_factory=dict)
    objectives: tuple[str, ...]
    time_limit: float | None = None
    generations: int | None = None
    threads: int = 1
    waits: bool = False
    plugins: dict[str, str] = field(default_factory=dict)
    preset: str | None = None


@dataclass(frozen=True, kw_only=True)
class ExperimentRun:
    """One method on one instance with one seed.

    Attributes:
        label, method: The names of the instance and of the method in the tables.
        digest: Of the instance's file.
        clock: The `start` and `timezone` that the file was read with, if any were given.
    """

    label: str
    instance: Instance
    digest: str
    method: str
    settings: RunSettings
    seed: int
    clock: dict[str, str] = field(default_factory=dict)

    @property
    def identity(self) -> dict[str, Any]:
        """Names are no part of it: a renamed method or a moved file keeps its runs."""
        instance = {"instance_sha256": self.digest, **self.clock}
        return {**instance, "seed": self.seed, **asdict(self.settings)}

    @cached_property
    def key(self) -> str:
        """A hash of the identity, which names the run's file."""
        # Unset settings are left out, so that adding one keeps the stored runs valid. So is the
        # paper's preset, which every run had before there was another.
        given = {name: value for name, value in self.identity.items() if value}
        if self.settings.preset == PAPER_PRESET:
            del given["preset"]
        return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:20]


def failure(error: str) -> RunOutcome:
    """Return the outcome of a run that has failed for this reason."""
    return {"status": FAILED, "error": error}


def perform(run: ExperimentRun) -> RunOutcome:
    """Carry out a run. Whatever goes wrong becomes its outcome."""
    began = time.perf_counter()
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            found = _solved(run)
        outcome = _front(found) if isinstance(found, Front) else _result(found)
        outcome["seconds"] = round(found.seconds, 4)
        outcome["warnings"] = list(dict.fromkeys(str(w.message) for w in caught if _is_ours(w)))
    except InfeasibleError as error:
        seconds = round(time.perf_counter() - began, 4)
        outcome = {"status": NO_SCHEDULE, "error": str(error), "seconds": seconds}
    except DrfjsspError as error:
        outcome = failure(str(error))
    except Exception as error:
        outcome = failure(f"{type(error).__name__}: {error}")
        outcome["traceback"] = traceback.format_exc()
    return outcome | {"versions": _versions()}


def _is_ours(warning: warnings.WarningMessage) -> bool:
    """Whether a warning is about the input, or about a bound that the solver has dropped."""
    return warning.category is InputWarning or (
        warning.category is RuntimeWarning and "bound" in str(warning.message)
    )


def _solved(run: ExperimentRun) -> Result | Front:
    from drfjssp_pymoo.solver.solve import DEFAULT_SECONDS, solve
    from drfjssp_pymoo.study.methods import build

    settings, time_limit = run.settings, run.settings.time_limit
    if not (time_limit or settings.generations or settings.parameters):
        # `solve` does not know a method that was built here, with a preset, by its name.
        time_limit = DEFAULT_SECONDS.get(settings.algorithm)
    return solve(
        run.instance,
        method=build(
            settings.algorithm, settings.parameters, len(settings.objectives), settings.preset
        ),
        objective=list(settings.objectives),
        time_limit=time_limit,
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
    versions = {"drfjssp_pymoo": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):  # OR-Tools does not install everywhere
            versions[name] = version(name)
    return versions
