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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "problems", tmp_path / "problems")
    # One program per page, so that its Python blocks share their names.
    program = ["import pathlib, subprocess"]
    for language, title, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            program.append(f"pathlib.Path({title!r}).write_text({code!r}, encoding='utf-8')")
        elif language == "sh":
            program.append(f"subprocess.run(['bash', '-ec', {code!r}], check=True)")
        elif language == "python":
            program.append(code)
        else:
            assert language == "text"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(program)],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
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
