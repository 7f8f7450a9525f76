"""The exact methods by name. Their solvers are slow to import, and may not be installed."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.exact.outcome import Outcome

_PACKAGES = {"cp-sat": ("ortools",), "milp": ("ortools", "highspy")}


def exact_method(name: str) -> Callable[..., Outcome]:
    """Return `solve_cp_sat` for "cp-sat", or `solve_milp` for "milp".

    Raises:
        InputError: A package that the method needs is missing, or cannot be loaded.
    """
    for package in _PACKAGES[name]:
        if find_spec(package) is None:
            raise InputError(
                f"the method {name} needs the package {package}, which is not installed; run "
                f"'pip install {package}' (the newest Python may not have it yet), "
                "or use the method auto"
            )
    stem = name.replace("-", "_")
    try:
        module = import_module(f"drfjssp_pymoo.exact.{stem}")
    except (ImportError, OSError) as error:
        raise InputError(
            f"the method {name} cannot load OR-Tools ({error}); if your program imports highspy, "
            "import ortools.sat.python.cp_model first, or else reinstall ortools, "
            "or use the method auto"
        ) from error
    solve: Callable[..., Outcome] = getattr(module, f"solve_{stem}")
    return solve
