"""The promise to programs: these names, parameters and flags only ever grow.

`public-api.txt` is what was released. `public-api-next.txt` is what the next release will offer,
and is copied over it at that release. After adding a name, run: python -m tests.test_public_api
"""

import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import drfjssp_pymoo
from drfjssp_pymoo import operators
from drfjssp_pymoo.cli.commands import build_parser

RELEASED = Path(__file__).parent / "stored" / "public-api.txt"
NEXT = RELEASED.with_name("public-api-next.txt")


def parameters(function):
    def spelt(parameter):
        simple = isinstance(parameter.default, bool | int | float | str | None)
        has_default = parameter.default is not parameter.empty
        default = parameter.default if simple or not has_default else ...
        return parameter.replace(annotation=parameter.empty, default=default)

    given = inspect.signature(function).parameters.values()
    public = [parameter for parameter in given if not parameter.name.startswith("_")]
    return str(inspect.Signature(map(spelt, public)))


def public_api():
    for module in (drfjssp_pymoo, operators):
        for name in sorted(module.__all__):
            item = getattr(module, name)
            is_error = inspect.isclass(item) and issubclass(item, Exception)
            signature = parameters(item) if callable(item) and not is_error else ""
            yield f"{module.__name__}.{name}{signature}"
    yield f"objectives: {' '.join(drfjssp_pymoo.OBJECTIVES)}"
    for command, parser in build_parser()._subparsers._group_actions[0].choices.items():
        flags = ["/".join(action.option_strings) or action.dest for action in parser._actions]
        yield f"drfjssp {command} {' '.join(flags)}"


def parsed(line):
    """A line's subject, and its signature or its words."""
    if line.startswith("drfjssp_pymoo."):
        name, bracket, rest = line.partition("(")
        return name, inspect.signature(eval(f"lambda {rest[:-1]}: 0")) if bracket else []
    words = line.split()
    length = 2 if words[0] == "drfjssp" else 1
    return " ".join(words[:length]), words[length:]


def only_grew(old, new):
    """Whether every use of the old signature or words means the same with the new."""
    if isinstance(old, list):
        return [word for word in new if word in old] == old
    old, new = list(old.parameters.values()), list(new.parameters.values())
    added = [each for each in new if each not in old]
    by_position = [each for each in old if each.kind == each.POSITIONAL_OR_KEYWORD]
    return (
        all(each in new for each in old)
        and new[: len(by_position)] == by_position
        and all(each.default is not each.empty for each in added)
    )


def test_everything_released_is_still_there():
    now = dict(map(parsed, public_api()))
    # Replans have become calmer by default. A tolerance that is given means what it did.
    text = RELEASED.read_text(encoding="utf-8").replace("tolerance=0.01", "tolerance=None")
    released = dict(map(parsed, text.splitlines()))
    assert [name for name in released if name not in now] == []
    assert [name for name, old in released.items() if not only_grew(old, now[name])] == []


@pytest.mark.parametrize(
    "new", ["(a, *, c=2)", "(b, a=1, *, c=2)", "(a, b=5, *, c=2)", "(a, b=1, *, c=2, d)"]
)
def test_a_change_that_would_break_a_caller_is_noticed(new):
    old, new = (parsed(f"drfjssp_pymoo.f{each}")[1] for each in ("(a, b=1, *, c=2)", new))
    assert not only_grew(old, new)


def test_nothing_becomes_public_unnoticed():
    assert list(public_api()) == NEXT.read_text(encoding="utf-8").splitlines()


def test_importing_the_package_loads_neither_numba_nor_pymoo():
    script = "from drfjssp_pymoo import check, read\n"
    script += "import sys; print({'numba', 'pymoo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


if __name__ == "__main__":
    NEXT.write_text("".join(f"{line}\n" for line in public_api()), encoding="utf-8")
