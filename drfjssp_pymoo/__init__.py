"""Schedule machines and the people who attend them.

The names below and those of `drfjssp_pymoo.operators` are the public API. Every other module is
private. Names load on first use, so that `drfjssp --help` imports neither numba nor pymoo.
"""

from importlib import import_module
from typing import Any

from drfjssp_pymoo.version import __version__

_HOMES = {
    "errors": ["DrfjsspError", "InfeasibleError", "InputError", "InputWarning"],
    "model.jobs": ["Fixed", "Job", "Mode", "Operation"],
    "model.instance": ["Instance", "Machine", "Worker"],
    "model.assignment": ["Assignment"],
    "model.schedule": ["OBJECTIVES", "Schedule"],
    "model.checker": ["Violation", "check"],
    "model.result": ["Change", "Front", "Result"],
    "model.generate": ["generate"],
    "io": ["read", "read_schedule", "write", "write_schedule"],
    "problems.drfjssp": ["DRFJSSP", "get_problem"],
    "operators.presets": ["pymoo_operators"],
    "algorithms.paper_ga": ["PaperGA"],
    "algorithms.tabu": ["TabuSearch"],
    "algorithms.auto": ["AutoSearch"],
    "solver.solve": ["solve"],
    "solver.replan": ["replan"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)
