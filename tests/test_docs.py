"""Every `python` and `sh` block of the manual runs, page by page. `text` blocks are only shown."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import drfjssp_pymoo
from drfjssp_pymoo import operators

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
# On Windows, the bash on the path may be that of another system, in WSL.
GIT_BASH = Path(os.environ.get("PROGRAMFILES", ""), "Git", "bin")
BASH = shutil.which("bash", path=GIT_BASH if os.name == "nt" else None)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "problems", tmp_path / "problems")
    # One program per page, so that its Python blocks share their names.
    program = ["import pathlib, subprocess"]
    for language, title, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            program.append(f"pathlib.Path({title!r}).parent.mkdir(exist_ok=True)")
            program.append(f"pathlib.Path({title!r}).write_text({code!r}, encoding='utf-8')")
        elif language == "sh":
            if BASH is None:
                pytest.skip("needs bash; on Windows, that of Git")
            program.append(f"subprocess.run([{BASH!r}, '-ec', {code!r}], check=True)")
        elif language == "python":
            program.append(code)
        else:
            assert language == "text"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-c", "import sys; exec(sys.stdin.read())"],
        input="\n".join(program),  # Windows limits the length of a command
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_the_whole_api():
    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    names = drfjssp_pymoo.__all__ + operators.__all__
    assert [name for name in names if not re.search(rf"`{name}\b", reference)] == []
