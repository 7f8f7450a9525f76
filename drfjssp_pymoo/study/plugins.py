"""The operators and algorithms that a configuration can name: ours, and other packages'."""

import hashlib
import inspect
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

import drfjssp_pymoo
from drfjssp_pymoo import operators
from drfjssp_pymoo.errors import InputWarning
from drfjssp_pymoo.solver.names import FRONT_METHODS, METHODS

OPERATOR_KINDS: dict[str, type] = {
    "sampling": Sampling,
    "crossover": Crossover,
    "mutation": Mutation,
    "repair": Repair,
    "selection": Selection,
    "survival": Survival,
    "callback": Callback,
    "eliminate_duplicates": DuplicateElimination,
    "vns": operators.VNS,
}
"""Each kind is named after the keyword that takes it."""

_GROUPS = {
    "drfjssp_pymoo.algorithms": {"algorithm": Algorithm},
    "drfjssp_pymoo.operators": OPERATOR_KINDS,
}


@dataclass(frozen=True)
class Component:
    """An operator or an algorithm. `package` is empty unless it comes from a plugin."""

    name: str
    kind: str
    cls: Any
    package: str = ""

    def digest(self) -> str:
        """Return what changes when the plugin's code does."""
        try:
            source = Path(inspect.getfile(self.cls)).read_bytes()
        except (OSError, TypeError):
            source = b""
        return f"{self.package} {hashlib.sha256(source).hexdigest()[:16]}"


def available() -> dict[str, Component]:
    """Return every component by name. An unusable plugin gets a warning and is left out."""
    components = {component.name: component for component in _built_in()}
    for group, kinds in _GROUPS.items():
        for entry in sorted(entry_points(group=group), key=lambda entry: (entry.name, entry.value)):
            package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
            try:
                if entry.name in (*components, *METHODS, *FRONT_METHODS):
                    raise ValueError("its name is taken; give it another")
                components[entry.name] = _loaded(entry, kinds, package)
            except (Exception, SystemExit) as error:
                cause = f"{type(error).__name__}: {error}"
                message = f"plugin {entry.name!r} of {package} is left out: {cause}"
                warnings.warn(message, InputWarning, stacklevel=2)
    return components


def _built_in() -> Iterator[Component]:
    for name in ("AutoSearch", "PaperGA", "TabuSearch"):
        yield Component(name, "algorithm", getattr(drfjssp_pymoo, name))
    yield Component("GA", "algorithm", GA)
    for name in operators.__all__:
        cls = getattr(operators, name)
        # WarmStart takes schedules of one instance, which a configuration cannot give.
        if cls is not operators.WarmStart and (kind := _kind_of(cls, OPERATOR_KINDS)):
            yield Component(name, kind, cls)


def _loaded(entry: EntryPoint, kinds: dict[str, type], package: str) -> Component:
    cls = entry.load()
    if not (kind := _kind_of(cls, kinds)):
        bases = ", ".join(base.__name__ for base in kinds.values())
        raise TypeError(f"{entry.value} must be a subclass of one of: {bases}")
    return Component(entry.name, kind, cls, package)


def _kind_of(cls: object, kinds: dict[str, type]) -> str | None:
    matches = (
        kind for kind, base in kinds.items() if inspect.isclass(cls) and issubclass(cls, base)
    )
    return next(matches, None)
