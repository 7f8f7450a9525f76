"""Schedule machines and the people who attend them.

The names below and those of `drfjssp_pymoo.operators` are the public API. Every other module is
private. Names load on first use, so that `drfjssp --help` imports neither numba nor pymoo.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from drfjssp_pymoo.version import __version__

if TYPE_CHECKING:
    from drfjssp_pymoo.algorithms.auto_search import AutoSearch
    from drfjssp_pymoo.algorithms.paper_ga import PaperGA
    from drfjssp_pymoo.algorithms.tabu import TabuSearch
    from drfjssp_pymoo.errors import DrfjsspError, InfeasibleError, InputError, InputWarning
    from drfjssp_pymoo.io import read, read_schedule, write, write_schedule
    from drfjssp_pymoo.model.assignment import Assignment
    from drfjssp_pymoo.model.changeovers import Changeover
    from drfjssp_pymoo.model.checker import Violation
    from drfjssp_pymoo.model.generate import generate
    from drfjssp_pymoo.model.identity import check
    from drfjssp_pymoo.model.instance import Instance, Machine, Worker
    from drfjssp_pymoo.model.jobs import Job
    from drfjssp_pymoo.model.labs import generate_lab
    from drfjssp_pymoo.model.operations import Fixed, Mode, Operation
    from drfjssp_pymoo.model.result import Change, Front, Result
    from drfjssp_pymoo.model.schedule import OBJECTIVES, Schedule
    from drfjssp_pymoo.operators.presets import pymoo_operators
    from drfjssp_pymoo.problems.arrays import ScheduleArrays, vectorized
    from drfjssp_pymoo.problems.drfjssp import DRFJSSP, get_problem
    from drfjssp_pymoo.report import plot_gantt, save
    from drfjssp_pymoo.solver.replan.replan import replan
    from drfjssp_pymoo.solver.solve import solve
    from drfjssp_pymoo.study import compare, run_experiment

__all__ = [
    "DRFJSSP",
    "OBJECTIVES",
    "Assignment",
    "AutoSearch",
    "Change",
    "Changeover",
    "DrfjsspError",
    "Fixed",
    "Front",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "Job",
    "Machine",
    "Mode",
    "Operation",
    "PaperGA",
    "Result",
    "Schedule",
    "ScheduleArrays",
    "TabuSearch",
    "Violation",
    "Worker",
    "__version__",
    "check",
    "compare",
    "generate",
    "generate_lab",
    "get_problem",
    "plot_gantt",
    "pymoo_operators",
    "read",
    "read_schedule",
    "replan",
    "run_experiment",
    "save",
    "solve",
    "vectorized",
    "write",
    "write_schedule",
]

_HOMES = {
    "errors": ["DrfjsspError", "InfeasibleError", "InputError", "InputWarning"],
    "model.jobs": ["Job"],
    "model.operations": ["Fixed", "Mode", "Operation"],
    "model.instance": ["Instance", "Machine", "Worker"],
    "model.changeovers": ["Changeover"],
    "model.assignment": ["Assignment"],
    "model.schedule": ["OBJECTIVES", "Schedule"],
    "model.checker": ["Violation"],
    "model.identity": ["check"],
    "model.result": ["Change", "Front", "Result"],
    "model.generate": ["generate"],
    "model.labs": ["generate_lab"],
    "io": ["read", "read_schedule", "write", "write_schedule"],
    "problems.arrays": ["ScheduleArrays", "vectorized"],
    "problems.drfjssp": ["DRFJSSP", "get_problem"],
    "operators.presets": ["pymoo_operators"],
    "algorithms.paper_ga": ["PaperGA"],
    "algorithms.tabu": ["TabuSearch"],
    "algorithms.auto_search": ["AutoSearch"],
    "solver.solve": ["solve"],
    "solver.replan.replan": ["replan"],
    "report": ["plot_gantt", "save"],
    "study": ["compare", "run_experiment"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
