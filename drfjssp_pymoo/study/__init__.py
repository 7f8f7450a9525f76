"""Experiments: methods x instances x seeds, their statistics, and plugins.

Start with `experiment`, which leads through the rest:

- `config` reads the TOML file, with `instances`, `methods` and `plugins`.
- `run` says what identifies a run and makes it, in a `child` of `processes` or of a Dask `cluster`.
- `store` keeps each outcome as it arrives.
- `analysis` and `comparison` (with `rank_tests`) make the tables, which `outputs` writes, with
  `figures` and `markdown`.

Names load on first use, so that a worker process imports no statistics library.
"""

from importlib import import_module
from typing import Any

_HOME_OF = {"compare": "comparison", "run_experiment": "experiment"}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)
