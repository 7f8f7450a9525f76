"""Schedule machines and the people who attend them.

The names below and those of `drfjssp_pymoo.operators` are the public API. Every other module is
private. Names load on first use, so that `drfjssp --help` imports neither numba nor pymoo.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from drfjssp_pymoo.version import __version__ as __version__

if TYPE_CHECKING:
    from drfjssp_pymoo.algorithms.auto_search import AutoSearch as AutoSearch
    from drfjssp_pymoo.algorithms.paper_ga import PaperGA as PaperGA
    from drfjssp_pymoo.algorithms.tabu import TabuSearch as TabuSearch
    from drfjssp_pymoo.errors import Diagnostic as Diagnostic
    from drfjssp_pymoo.errors import DrfjsspError as DrfjsspError
    from drfjssp_pymoo.errors import InfeasibleError as InfeasibleError
    from drfjssp_pymoo.errors import InputError as InputError
    from drfjssp_pymoo.errors import InputWarning as InputWarning
    from drfjssp_pymoo.io import read as read
    from drfjssp_pymoo.io import read_actuals as read_actuals
    from drfjssp_pymoo.io import read_schedule as read_schedule
    from drfjssp_pymoo.io import write as write
    from drfjssp_pymoo.io import write_schedule as write_schedule
    from drfjssp_pymoo.model.actuals import Actual as Actual
    from drfjssp_pymoo.model.assignment import Assignment as Assignment
    from drfjssp_pymoo.model.changeovers import Changeover as Changeover
    from drfjssp_pymoo.model.checker import Violation as Violation
    from drfjssp_pymoo.model.generate import generate as generate
    from drfjssp_pymoo.model.instance import Instance as Instance
    from drfjssp_pymoo.model.instance import Machine as Machine
    from drfjssp_pymoo.model.instance import Worker as Worker
    from drfjssp_pymoo.model.jobs import Job as Job
    from drfjssp_pymoo.model.labs import generate_lab as generate_lab
    from drfjssp_pymoo.model.operations import Fixed as Fixed
    from drfjssp_pymoo.model.operations import Mode as Mode
    from drfjssp_pymoo.model.operations import Operation as Operation
    from drfjssp_pymoo.model.past.plan import check as check
    from drfjssp_pymoo.model.resources import Tool as Tool
    from drfjssp_pymoo.model.result import Change as Change
    from drfjssp_pymoo.model.result import Front as Front
    from drfjssp_pymoo.model.result import ProgressEvent as ProgressEvent
    from drfjssp_pymoo.model.result import Result as Result
    from drfjssp_pymoo.model.schedule import OBJECTIVES as OBJECTIVES
    from drfjssp_pymoo.model.schedule import Schedule as Schedule
    from drfjssp_pymoo.operators.presets import pymoo_operators as pymoo_operators
    from drfjssp_pymoo.problems.arrays import ScheduleArrays as ScheduleArrays
    from drfjssp_pymoo.problems.arrays import vectorized as vectorized
    from drfjssp_pymoo.problems.drfjssp import DRFJSSP as DRFJSSP
    from drfjssp_pymoo.problems.drfjssp import get_problem as get_problem
    from drfjssp_pymoo.report import plot_gantt as plot_gantt
    from drfjssp_pymoo.report import save as save
    from drfjssp_pymoo.solver.replan.replan import replan as replan
    from drfjssp_pymoo.solver.solve import solve as solve
    from drfjssp_pymoo.study import compare as compare
    from drfjssp_pymoo.study import run_experiment as run_experiment

_HOMES = {
    "errors": ["Diagnostic", "DrfjsspError", "InfeasibleError", "InputError", "InputWarning"],
    "model.jobs": ["Job"],
    "model.operations": ["Fixed", "Mode", "Operation"],
    "model.instance": ["Instance", "Machine", "Worker"],
    "model.resources": ["Tool"],
    "model.changeovers": ["Changeover"],
    "model.assignment": ["Assignment"],
    "model.schedule": ["OBJECTIVES", "Schedule"],
    "model.checker": ["Violation"],
    "model.actuals": ["Actual"],
    "model.past.plan": ["check"],
    "model.result": ["Change", "Front", "ProgressEvent", "Result"],
    "model.generate": ["generate"],
    "model.labs": ["generate_lab"],
    "io": ["read", "read_actuals", "read_schedule", "write", "write_schedule"],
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
__all__ = ["__version__", *(name for names in _HOMES.values() for name in names)]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
