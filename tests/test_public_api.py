"""The promise to programs: these names, parameters and flags only ever grow.

After adding one, update the stored list with: python -m tests.test_public_api
"""

import inspect
import subprocess
import sys
from pathlib import Path

import drfjssp_pymoo
from drfjssp_pymoo import operators
from drfjssp_pymoo.cli.main import build_parser

STORED = Path(__file__).parent / "stored" / "public-api.txt"


def parameters(function):
    def spelt(parameter):
        simple = isinstance(parameter.default, bool | int | float | str | None)
        has_default = parameter.default is not parameter.empty
        default = parameter.default if simple or not has_default else ...
        return parameter.replace(annotation=parameter.empty, default=default)

    return str(inspect.Signature(map(spelt, inspect.signature(function).parameters.values())))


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


def test_the_api_and_the_flags_are_as_stored():
    assert list(public_api()) == STORED.read_text().splitlines()


def test_importing_the_package_loads_neither_numba_nor_pymoo():
    script = "from drfjssp_pymoo import check, read\n"
    script += "import sys; print({'numba', 'pymoo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


if __name__ == "__main__":
    STORED.write_text("".join(f"{line}\n" for line in public_api()))
