import json
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from drfjssp_pymoo import check, generate, io
from drfjssp_pymoo.cli import search
from drfjssp_pymoo.report import canvas, page
from tests.report import plans

resource = pytest.importorskip("resource", reason="signals and limits are tested on POSIX")

# Without -B, a limit on file sizes would leave truncated bytecode behind.
COMMAND = [sys.executable, "-B", "-m", "drfjssp_pymoo"]
SOLVE = "drfjssp_pymoo.solver.solve.solve"


def run_apart(line, limit=None, **streams):
    """Run a command line in a process of its own, under a (resource, amount) limit."""
    return subprocess.run(
        [*COMMAND, *line.split()],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
        text=True,
        preexec_fn=limit and (lambda: resource.setrlimit(limit[0], (limit[1], limit[1]))),
    )


def every_file():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(search, "run_and_deliver", lambda *_: pytest.fail("the search began"))


@pytest.mark.parametrize(("number", "method"), [(signal.SIGINT, "auto"), (signal.SIGTERM, "ga")])
def test_a_signal_ends_the_search_with_its_best_schedule_written(number, method):
    io.write(shop := generate(70, job_types=70), "shop.json")
    line = f"solve shop.json --method {method} --time-limit 3600 --out plan"
    with subprocess.Popen([*COMMAND, *line.split()], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("best" in progress for progress in process.stderr)
            process.send_signal(number)
            _, err = process.communicate(timeout=300)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in err
    assert json.loads(Path("plan/result.json").read_bytes())["interrupted"]
    assert check(shop, io.read_schedule("plan/schedule.csv", shop)) == []


def test_a_signal_before_any_schedule_writes_nothing(drfjssp, monkeypatch):
    monkeypatch.setattr(io, "read", lambda *_, **__: signal.raise_signal(signal.SIGTERM))
    assert drfjssp("solve lunch --out plan") == (130, "", "interrupted\n")
    assert not Path("plan").exists()


def test_a_second_signal_does_not_lose_the_schedule(drfjssp, monkeypatch):
    def impatient(*_, progress, **__):
        progress(0, 0, 46.5)
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        return plans.lab()

    monkeypatch.setattr(SOLVE, impatient)
    assert drfjssp("solve lunch --out plan").status == 130
    assert Path("plan/schedule.csv").exists()


def test_a_signal_while_drawing_does_not_lose_the_schedule(drfjssp, monkeypatch):
    monkeypatch.setattr(canvas, "png", lambda _: signal.raise_signal(signal.SIGINT))
    assert drfjssp("solve lunch --method m-last --out plan").status == 130
    assert {path.name for path in Path("plan").iterdir()} == {"result.json", "schedule.csv"}


def test_a_signal_that_a_library_turns_into_an_error_does_not_lose_it(drfjssp, monkeypatch):
    def png(_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise TypeError("incompatible function arguments") from None

    monkeypatch.setattr(canvas, "png", png)
    assert drfjssp("solve lunch --method m-last --out plan").status == 130
    assert Path("plan/schedule.csv").exists()


# Runs the command, and signals at the first call of a function once a module has begun to load.
SIGNAL_AT = """
import runpy, signal, sys
number, module, function = (sys.argv.pop(1) for _ in range(3))

def on_call(frame, event, _):
    if event == "call" and frame.f_code.co_name == function:
        sys.setprofile(None)
        signal.raise_signal(getattr(signal, number))

def on_import(event, details):
    global module
    if event == "import" and details[0] == module:
        module = None
        sys.setprofile(on_call)

sys.addaudithook(on_import)
runpy.run_module("drfjssp_pymoo", run_name="__main__")
"""


def solve_until(*moment):
    line = ["solve", "lunch", "--method", "m-last", "--quiet", "--out", "plan"]
    command = [sys.executable, "-c", SIGNAL_AT, *moment, *line]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stderr


@pytest.mark.parametrize("number", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("module", ["argparse", "drfjssp_pymoo.errors"])
def test_a_signal_while_the_commands_load_is_one_line(number, module):
    assert solve_until(number, module, "<module>") == (130, "interrupted\n")


@pytest.mark.parametrize(
    ("module", "function"),
    [("matplotlib.ft2font", "_create_"), ("openpyxl", "write_row"), ("openpyxl", "_cells")],
    ids=["in the set-up of a compiled module", "inside a sheet", "between sheets"],
)
def test_a_signal_inside_a_library_leaves_the_data_and_no_traceback(module, function):
    assert solve_until("SIGINT", module, function) == (130, "")
    assert {path.name for path in Path("plan").iterdir()} == {"result.json", "schedule.csv"}


def test_a_second_signal_ends_an_import_that_hangs(drfjssp, monkeypatch, tmp_path):
    lines = ["import signal", *["signal.raise_signal(signal.SIGINT); print('on')"] * 2]
    Path("hangs.py").write_text("\n".join(lines), encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(io, "read", lambda *_, **__: __import__("hangs"))
    assert drfjssp("solve lunch") == (130, "on\n", "interrupted\n")
    assert sys.getprofile() is None


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize("out", ["plan", "lunch/shifts.csv", "lunch/shifts.csv/plan"])
def test_an_unwritable_output_is_found_before_the_search(drfjssp, out):
    Path("plan/report.html").mkdir(parents=True)
    status, _, err = drfjssp(f"solve lunch --out {out}")
    assert status == 2
    assert out in err


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize(
    "line",
    [
        "solve input/schedule.csv --out input",
        "solve lunch --out linked",
        "solve lunch --warm-start plan/schedule.csv --out plan",
        "solve lunch --warm-start plan/schedule-001.csv --out lunch/../plan",
        "replan lunch plan/schedule.csv --now 1 --out plan",
        "convert lunch lunch --force",
        "convert lunch lunch/shifts.csv --force",
        "convert lunch/operations.csv lunch --force",
    ],
)
def test_output_never_overwrites_an_input(drfjssp, line):
    for folder in ("input", "linked", "plan"):
        Path(folder).mkdir()
    shutil.copy("lunch/operations.csv", "input/schedule.csv")
    Path("linked/schedule.csv").symlink_to("../lunch/operations.csv")
    for name in ("schedule.csv", "schedule-001.csv"):
        io.write_schedule(plans.lab(start=None).schedule, Path("plan", name))
    before = every_file()
    status, _, err = drfjssp(line)
    assert status == 2
    assert "overwrite the input" in err
    assert every_file() == before


@pytest.mark.parametrize("room", [1000, 1_000_000], ids=["before the search", "while writing"])
def test_a_full_disk_leaves_the_earlier_files_whole(drfjssp, room):
    drfjssp("solve lunch --method m-last --out plan")
    before = every_file()
    line = "solve lunch --method m-last --seed 1 --out plan"
    done = run_apart(line, (resource.RLIMIT_FSIZE, room))
    assert done.returncode == 2
    assert "cannot be written" in done.stderr
    assert every_file() == before


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("solve shop.json --method m-last --quiet --out plan", "plan/schedule.xlsx"),
        ("convert shop.json shop.xlsx", "shop.xlsx"),
        ("template lab.xlsx", "lab.xlsx"),
    ],
)
def test_a_workbook_that_does_not_fit_on_the_disk_is_named_in_one_line(line, name):
    io.write(generate(70, job_types=70), "shop.json")
    done = run_apart(line, (resource.RLIMIT_FSIZE, 6000))
    assert done.returncode == 2
    (message,) = done.stderr.splitlines()
    assert message.startswith(f"error: {name}: cannot be written")


@pytest.mark.parametrize(
    ("error", "message"),
    [(MemoryError(), "out of memory"), (OSError(5, "Input/output error", "x"), "x: Input/output")],
)
def test_a_system_error_is_one_line(drfjssp, monkeypatch, error, message):
    def fail(*_):
        raise error

    monkeypatch.setattr(page, "report_html", fail)
    status, _, err = drfjssp("solve lunch --method m-last --quiet --out plan")
    assert status == 2
    assert err.startswith(f"error: {message}")


@pytest.mark.parametrize(("line", "status"), [("generate", 0), ("--help", 0), ("solve none", 2)])
def test_a_closed_pipe_changes_no_exit_status(line, status):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as closed:
        done = run_apart(line, **{"stderr" if status else "stdout": closed})
    assert done.returncode == status
    assert not done.stderr


def test_a_terminal_that_lacks_a_letter_gets_its_code(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = run_apart("generate --out läb.json")
    assert done.returncode == 0
    assert r"l\xe4b.json" in done.stdout


def swollen_workbook(path):
    """A workbook of a few megabytes whose first sheet unpacks to two gigabytes."""
    io.write_template("small.xlsx")
    swollen = zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with zipfile.ZipFile("small.xlsx") as small, swollen:
        for name in small.namelist():
            with swollen.open(name, "w", force_zip64=True) as part:
                part.write(small.read(name))
                for _ in range(128 if name.endswith("sheet1.xml") else 0):
                    part.write(b" " * 2**24)


BAD_FILES = {
    "empty.csv": b"",
    "truncated.json": b'{"format_version": 1, "jobs": [{"name": "A", "oper',
    "deep.json": b'{"jobs": ' + b"[" * 200_000 + b"]" * 200_000 + b"}",
    "negative.csv": b"job,duration,machines\nA,-1,M\n",
    "nan.csv": b"job,duration,machines\nA,nan,M\n",
    "huge.csv": b"job,duration,machines\nA,1e300,M\n",
    "billion.txt": b"1000000000 2\n0 1 1 1\n",
    "picture.csv": b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)),
    "swollen.xlsx": None,
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_refused_by_name_within_4_gb(name):
    if BAD_FILES[name] is None:
        swollen_workbook(name)
    else:
        Path(name).write_bytes(BAD_FILES[name])
    done = run_apart(f"solve {name} --out plan", (resource.RLIMIT_AS, 4 * 2**30))
    assert done.returncode == 2
    assert done.stderr.startswith(f"error: {name}")
    assert "Traceback" not in done.stderr
    assert not Path("plan").exists()
