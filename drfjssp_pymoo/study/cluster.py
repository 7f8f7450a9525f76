"""Make runs on a Dask cluster.

Each Dask thread hands its runs to a child process, as a local experiment does. A crash then costs
one run, and a long kernel cannot hold up the worker's heartbeat.
"""

import contextlib
import json
import sys
import uuid
from collections.abc import Sequence
from concurrent.futures import CancelledError
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.study.processes import Children, Finish
from drfjssp_pymoo.study.run import ExperimentRun, RunOutcome, failure

_CONNECT_SECONDS = 10

# On a Dask worker. Experiments share no children: a plugin may have been edited in between.
_CHILDREN: dict[str, Children] = {}


def run_on_cluster(runs: Sequence[ExperimentRun], finish: Finish, scheduler: str) -> None:
    """Call `finish` with each outcome as it arrives. Dask reassigns the runs of a lost worker."""
    distributed = _distributed()
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler!r} ({error}); "
            "start one with `dask scheduler` and give the address that it prints"
        ) from None
    experiment = uuid.uuid4().hex
    waiting: dict[Any, ExperimentRun] = {}

    def collect(future: Any) -> None:
        try:
            outcome = future.result()
        except CancelledError:
            raise InputError(
                f"the Dask scheduler at {scheduler!r} is gone; the finished runs are stored, "
                "so start it and run the same command again"
            ) from None
        except Exception as error:
            outcome = failure(f"{type(error).__name__}: {error}")
        finish(waiting[future], outcome)
        del waiting[future]
        future.release()  # or Dask would repeat the run if its worker were lost

    with client:
        try:
            for run in runs:
                key = f"run-{experiment}-{run.key}"
                waiting[client.submit(_perform, experiment, run, key=key)] = run
            for future in distributed.as_completed(list(waiting), loop=client.loop):
                collect(future)
        except KeyboardInterrupt:
            for future in [future for future in waiting if future.status == "finished"]:
                collect(future)
            raise
        finally:
            if client.status == "running":
                with contextlib.suppress(OSError):
                    client.cancel(list(waiting))
                    client.run(_release, experiment, on_error="ignore")


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(f"a scheduler needs Dask; install it with: {_install_command()}") from None
    return distributed


def _install_command() -> str:
    """Return the command that adds Dask, for the tool that has installed this package."""
    origin = json.loads(distribution("drfjssp_pymoo").read_text("direct_url.json") or "{}")
    if Path(sys.prefix, "pipx_metadata.json").exists():
        return 'pipx inject drfjssp_pymoo "dask[distributed]"'
    if "dir_info" not in origin:
        return 'pip install "dask[distributed]"'
    is_uv_tool = Path(sys.prefix, "uv-receipt.toml").exists()
    editable = "-e " if origin["dir_info"].get("editable") else ""
    target = f'{editable}"{url2pathname(urlparse(origin["url"]).path)}[dask]"'
    return f"uv tool install {target}" if is_uv_tool else f"pip install {target}"


def _perform(experiment: str, run: ExperimentRun) -> RunOutcome:
    return _CHILDREN.setdefault(experiment, Children()).perform(run) or failure("it was cancelled")


def _release(experiment: str) -> None:
    # The closed entry stays, so that a task that was already on its way starts no new child.
    _CHILDREN.setdefault(experiment, Children()).close()
