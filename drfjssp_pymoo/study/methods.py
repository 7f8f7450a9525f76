"""From a configuration's names and tables to a method that `solve` takes."""

import inspect
import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.algorithm import Algorithm

from drfjssp_pymoo.algorithms.multi_objective import FRONT_ALGORITHMS
from drfjssp_pymoo.errors import InputError, one_of, whole_number
from drfjssp_pymoo.operators.presets import PRESETS, pymoo_operators
from drfjssp_pymoo.solver.names import FRONT_METHODS, METHODS
from drfjssp_pymoo.study.plugins import OPERATOR_KINDS, Component, available
from drfjssp_pymoo.study.run import MEMETIC_PRESET, PAPER_PRESET, RunSettings

_FRONT_CLASSES = {
    "nsga2": NSGA2,
    "nsga3": NSGA3,
    "moead": MOEAD,
    "sms-emoa": SMSEMOA,
    "spea2": SPEA2,
}
DEFAULT_PRESETS = {"GA": PAPER_PRESET, **dict.fromkeys(_FRONT_CLASSES, MEMETIC_PRESET)}
"""The algorithms that take a `preset`, each with the one that it has by default."""
_SWITCHED_OFF = {"vns": None, "repair": None, "eliminate_duplicates": False}  # TOML has no None


def preset_named(name: object) -> str:
    """Return the name of a preset, if it is one."""
    return one_of("preset", name, PRESETS)


def build(
    algorithm: str, parameters: dict[str, Any], n_objectives: int, preset: str | None = None
) -> Any:
    """Return the name of one of `solve`'s methods, or a new pymoo Algorithm."""
    return _MethodBuilder(preset).method(algorithm, parameters, n_objectives, ())


def verify(settings: RunSettings, other_keys: Sequence[str]) -> dict[str, str]:
    """Build the method once, to raise what its runs would. Return the digests of its plugins.

    `other_keys` are what else its table may hold, for the message about a misspelt key.
    """
    builder, parameters = _MethodBuilder(settings.preset), settings.parameters
    builder.method(settings.algorithm, parameters, len(settings.objectives), other_keys)
    try:
        json.dumps(parameters, allow_nan=False)
    except (TypeError, ValueError):
        raise InputError("a parameter is a date or no finite number; correct it") from None
    return {component.name: component.digest() for component in builder.used if component.package}


class _MethodBuilder:
    """Builds one method, and notes the components that it uses."""

    def __init__(self, preset: str | None) -> None:
        self.preset = preset
        self.components = available()
        self.used: list[Component] = []

    def method(
        self, name: Any, parameters: dict[str, Any], n_objectives: int, other_keys: Sequence[str]
    ) -> Any:
        one_of("method", name, dict.fromkeys([*METHODS, *FRONT_METHODS, *self._named("algorithm")]))
        component = self.components.get(name)
        suited = METHODS if n_objectives == 1 else FRONT_METHODS
        # Our own classes take one objective; what a plugin takes is for it to say.
        if not (name in suited or (component and (component.package or n_objectives == 1))):
            needs = "two or more objectives" if n_objectives == 1 else "a single objective"
            raise InputError(f"{name} needs {needs}; change the method or the objectives")
        preset = self.preset or DEFAULT_PRESETS.get(name, PAPER_PRESET)
        if component:
            self.used.append(component)
            make = component.cls
            if name == "GA":
                make = partial(make, **pymoo_operators(preset=preset))
            return self._made(name, make, parameters, _keywords(component.cls), other_keys)
        if not parameters and name not in _FRONT_CLASSES:
            return name
        if name not in _FRONT_CLASSES:
            try:
                one_of("key", next(iter(parameters)), other_keys)
            except InputError as error:
                classes = ", ".join(self._named("algorithm"))
                raise InputError(
                    f"{error}. {name} is ready-made; for parameters, set algorithm to one of: "
                    f"{classes}"
                ) from None
        keywords = dict.fromkeys(["pop_size", *_keywords(_FRONT_CLASSES[name])])
        make = partial(FRONT_ALGORITHMS[name], n_objectives, preset=preset)
        return self._made(name, make, parameters, list(keywords), other_keys)

    def _named(self, kind: str | None) -> list[str]:
        """The components of a kind; every operator if it is None."""
        kinds = [kind] if kind else OPERATOR_KINDS
        return [component.name for component in self.components.values() if component.kind in kinds]

    def _made(
        self,
        name: str,
        make: Callable[..., Any],
        parameters: dict[str, Any],
        keywords: Iterable[str],
        other_keys: Sequence[str],
    ) -> Any:
        for key in parameters:
            one_of(f"key of {name}", key, [*other_keys, *keywords])
        whole_number("pop_size", parameters.get("pop_size", 2), 2)  # pymoo takes anything
        arguments = {key: self._value(key, value) for key, value in parameters.items()}
        try:
            return make(**arguments)
        except Exception as error:
            raise InputError(f"{name} cannot be built: {error}") from None

    def _value(self, key: str, value: Any) -> Any:
        """Return a parameter's value, with the operators that it names built."""
        kind = key if key in OPERATOR_KINDS else None
        if isinstance(value, list) and not kind:
            return [self._value(key, item) for item in value]
        if isinstance(value, dict) and (kind or "operator" in value):
            if "operator" not in value:
                raise InputError(f'the table of {key} names no operator; add operator = "..."')
            parameters = {name: item for name, item in value.items() if name != "operator"}
            return self._operator(kind, value["operator"], parameters)
        if value is False and key in _SWITCHED_OFF:
            return _SWITCHED_OFF[key]
        return self._operator(kind, value, {}) if kind else value

    def _operator(self, kind: str | None, name: Any, parameters: dict[str, Any]) -> Any:
        component = self.components[one_of(kind or "operator", name, self._named(kind))]
        self.used.append(component)
        return self._made(name, component.cls, parameters, _keywords(component.cls), ["operator"])


def _keywords(cls: type) -> list[str]:
    """Return what the constructor really takes: pymoo passes `**kwargs` up and drops the rest."""
    names: dict[str, None] = {}
    for base in cls.__mro__:
        if base is Algorithm:  # its seed, termination and display are the experiment's
            names["callback"] = None
        if base in (Algorithm, object):
            break
        if "__init__" not in vars(base):
            continue
        _, *parameters = inspect.signature(vars(base)["__init__"]).parameters.values()
        kinds = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
        names |= dict.fromkeys(each.name for each in parameters if each.kind in kinds)
        if not any(each.kind is each.VAR_KEYWORD for each in parameters):
            break
    return [name for name in names if name not in ("output", "vtype")]
