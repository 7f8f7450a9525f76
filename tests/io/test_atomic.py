"""Either all new files, or all old ones."""

import errno
import os
import re
from pathlib import Path

import pytest

from drfjssp_pymoo import InputError
from drfjssp_pymoo.io.atomic import require_writable, write_files
from tests.io.files import folder, saved


def contents():
    return {str(path): path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def test_writes_all_and_leaves_nothing_else():
    saved(b"old", "a").chmod(0o640)
    write_files({Path("a"): b"1", Path("new/b"): b"2"})
    assert contents() == {"a": b"1", "new": False, str(Path("new/b")): b"2"}
    assert os.name == "nt" or Path("a").stat().st_mode & 0o777 == 0o640


def fail_third_call(monkeypatch, owner, name, error):
    original, calls = getattr(owner, name), iter(range(1, 100))

    def failing(*arguments):
        if next(calls) == 3:
            raise error
        return original(*arguments)

    monkeypatch.setattr(owner, name, failing)


@pytest.mark.parametrize(
    ("owner", "name", "error", "raised"),
    [
        (os, "fsync", OSError(errno.ENOSPC, "No space left on device"), InputError),
        (Path, "replace", PermissionError(errno.EACCES, "in use"), InputError),
        (Path, "replace", KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_leaves_the_earlier_files_whole(owner, name, error, raised, monkeypatch):
    old = [saved(b"old", "a"), saved(b"old", "c")]
    fail_third_call(monkeypatch, owner, name, error)
    with pytest.raises(raised):
        write_files(dict.fromkeys([old[0], Path("new/b"), old[1]], b"new"))
    assert contents() == {"a": b"old", "c": b"old"}


def test_the_early_check_leaves_no_trace():
    require_writable([saved(b"old", "a"), Path("new/deep/b")])
    assert contents() == {"a": b"old"}


@pytest.mark.parametrize("name", ["lab", "lab/operations.csv/x", "x" * 300])
def test_the_early_check_finds_what_cannot_be_written(name):
    folder(operations="")
    with pytest.raises(InputError, match=f"^{re.escape(str(Path(name)))}: "):
        require_writable([Path(name)])


def test_output_never_overwrites_the_input():
    lab = folder(operations="", schedule="")
    link = Path.hardlink_to if os.name == "nt" else Path.symlink_to  # which needs rights there
    link(Path("link.csv"), lab / "operations.csv")
    for output, source in [("link.csv", lab / "operations.csv"), (lab / "operations.csv", lab)]:
        with pytest.raises(InputError, match="would overwrite the input"):
            require_writable([output], inputs=[source])
    require_writable([lab / "schedule.csv"], inputs=[lab])
