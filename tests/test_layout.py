"""Rules on the source as a whole. Those on imports are in pyproject.toml, for `lint-imports`."""

import ast
from collections import defaultdict
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "drfjssp_pymoo"


def modules():
    for path in sorted(PACKAGE.rglob("*.py")):
        yield path.relative_to(PACKAGE).as_posix(), ast.parse(path.read_bytes())


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for name, tree in modules():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(name)
    assert "Instance" in homes
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}


def test_every_module_and_package_says_what_it_holds():
    assert [name for name, tree in modules() if not ast.get_docstring(tree)] == []
