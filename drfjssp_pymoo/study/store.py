"""The folder of finished runs: one JSON file a run, named after what identifies it."""

import json
import warnings
from pathlib import Path
from typing import Any

from drfjssp_pymoo.errors import InputError, InputWarning
from drfjssp_pymoo.io.atomic import write_files
from drfjssp_pymoo.study.run import FAILED, NO_SCHEDULE, ExperimentRun, RunOutcome

FORMAT_VERSION = 1


def run_path(out: Path, run: ExperimentRun) -> Path:
    """Return where the run's outcome is stored."""
    return out / "runs" / f"{run.key}.json"


def save(out: Path, run: ExperimentRun, outcome: RunOutcome) -> None:
    """Store an outcome, in place of any earlier one of that run."""
    record = {
        "format_version": FORMAT_VERSION,
        "instance": run.label,
        "method": run.method,
        "settings": run.identity,
        **outcome,
    }
    write_files({run_path(out, run): json.dumps(record).encode() + b"\n"})


def load(out: Path, run: ExperimentRun) -> RunOutcome | None:
    """Return the stored outcome without its schedules, or None if the run has yet to be made."""
    path = run_path(out, run)
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] <= FORMAT_VERSION:
            return _digested(record)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the folder") from None
    except (KeyError, TypeError, ValueError, RecursionError):
        warnings.warn(f"{path} is damaged, so its run is made again", InputWarning, stacklevel=2)
        return None
    raise InputError(
        f"{path}: written by a newer version (format {record['format_version']}); "
        "upgrade drfjssp_pymoo or choose another output folder"
    )


def predates_presets(out: Path, run: ExperimentRun) -> bool:
    """Whether the folder holds this run's result from a version that had no presets."""
    try:
        record = json.loads(run_path(out, run).read_bytes())
        return record["status"] != FAILED and "preset" not in record["settings"]
    except (OSError, KeyError, TypeError, ValueError, RecursionError):
        return False  # `load` reports what is wrong with it


def _digested(record: dict[str, Any]) -> RunOutcome:
    """Keep what the analysis needs. Raises KeyError, TypeError or ValueError if it is not there."""
    outcome: RunOutcome = {"status": str(record["status"])}
    if record["status"] in (FAILED, NO_SCHEDULE):
        outcome["error"] = str(record["error"])
    if record["status"] == FAILED:
        return outcome
    outcome |= {
        "seconds": float(record["seconds"]),
        "version": str(record["versions"]["drfjssp_pymoo"]),
    }
    if record["status"] == NO_SCHEDULE:
        return outcome
    if "points" in record:
        return outcome | {"front": [list(map(float, point["value"])) for point in record["points"]]}
    steps = [(float(step["seconds"]), float(step["value"])) for step in record["convergence"]]
    bound = record["lower_bound"]
    return outcome | {
        "value": float(record["value"]),
        "lower_bound": None if bound is None else float(bound),
        "convergence": steps,
    }
