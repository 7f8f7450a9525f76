"""Killed experiments, locally and on a real Dask cluster."""

import os
import signal
import subprocess
import sys
import time

import pytest

from drfjssp_pymoo import InputError
from drfjssp_pymoo.study import run_experiment

psutil = pytest.importorskip("psutil")
posix = pytest.mark.skipif(os.name == "nt", reason="needs the signals and processes of POSIX")

WATCHED = """
seeds = 3
generations = 3
methods = [{ algorithm = "GA", pop_size = 6, mutation = "Watched" }]
"""
COMMAND = [
    sys.executable,
    "-c",
    "from drfjssp_pymoo.cli.main import main; raise SystemExit(main())",
]


def wait_until(condition):
    deadline = time.monotonic() + 300  # only so that a fault cannot hang the suite
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def started(site):
    log = site / "log"
    return [int(pid) for pid in log.read_text().split()] if log.exists() else []


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix
@pytest.mark.parametrize(("number", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_killed_experiment_resumes_with_no_run_lost_or_repeated(
    configure, troubles, tmp_path, number, status
):
    config, out = configure(WATCHED), tmp_path / "out"
    (troubles / "hold").touch()
    arguments = ["experiment", config, "--out", out, "--processes", "1"]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as command:
        try:
            wait_until(lambda: len(started(troubles)) == 3 or command.poll() is not None)
            command.send_signal(getattr(signal, number))
            assert command.wait(300) == status
            wait_until(lambda: has_ended(started(troubles)[-1]))
        finally:
            command.kill()
            (troubles / "hold").unlink()
        shown = command.stderr.read()
    assert "/6 runs" in shown
    assert "Traceback" not in shown
    stored = {path: path.read_bytes() for path in out.glob("runs/*.json")}
    assert len(stored) == 2

    experiment = run_experiment(config, out, processes=1)
    assert experiment.reused == 2
    assert len(started(troubles)) == 3 + 4
    assert experiment.runs["value"].count() == 6
    assert stored == {path: path.read_bytes() for path in stored}


@posix
def test_dask_gives_the_local_values_though_a_worker_is_killed(configure, troubles, tmp_path):
    distributed = pytest.importorskip("distributed")
    from concurrent.futures import ThreadPoolExecutor

    config = configure(WATCHED)
    (troubles / "hold").touch()
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    quiet = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=2, **options, **quiet) as cluster,
        ThreadPoolExecutor() as thread,
    ):
        try:
            address = cluster.scheduler_address
            running = thread.submit(run_experiment, config, tmp_path / "dask", scheduler=address)
            wait_until(lambda: len(started(troubles)) >= 3 or running.done())
            child = started(troubles)[2]
            worker = psutil.Process(child).parent()
            assert worker.pid in [nanny.pid for nanny in cluster.workers.values()]
            worker.kill()
            wait_until(lambda: has_ended(child))
        finally:
            (troubles / "hold").unlink()
        on_dask = running.result().runs
        wait_until(lambda: all(map(has_ended, started(troubles))))
    local = run_experiment(config, tmp_path / "local", processes=1).runs
    assert local["value"].count() == 6
    assert local["value"].nunique() > 2
    assert on_dask.drop(columns="seconds").equals(local.drop(columns="seconds"))


def test_the_child_loads_numpy_and_scipy_before_a_thread_reads_its_pipe():
    """On Windows, the other order never ends."""
    script = """
import sys, threading
from drfjssp_pymoo.study import child

def start(thread):
    sys.exit(0 if {"numpy", "scipy.linalg"} <= sys.modules.keys() else 3)

threading.Thread.start = start
child.serve()
"""
    assert subprocess.run([sys.executable, "-c", script], input=b"").returncode == 0


@pytest.mark.parametrize(("mark", "command"), [("", "pip install"), ("pipx_metadata.json", "pipx")])
def test_missing_dask_names_the_install_command(configure, tmp_path, monkeypatch, mark, command):
    (tmp_path / mark).touch()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=f"{command} .*dask"):
        run_experiment(
            configure('instances = ["a.json"]\nmethods = ["m-last"]'),
            tmp_path / "out",
            scheduler="unused",
        )
    assert not (tmp_path / "out").exists()
