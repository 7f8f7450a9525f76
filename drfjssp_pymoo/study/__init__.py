"""Experiments: methods x instances x seeds, their statistics, and plugins.

Names load on first use, so that a worker process imports no statistics library.
"""

from importlib import import_module
from typing import Any

_HOME_OF = {"compare": "comparison", "run_experiment": "experiment"}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)
