"""An experiment's TOML file, checked in full before any run starts."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from drfjssp_pymoo import io
from drfjssp_pymoo.errors import InputError, number, one_of, whole_number
from drfjssp_pymoo.model.instance import zone_named
from drfjssp_pymoo.model.schedule import OBJECTIVES
from drfjssp_pymoo.study import methods
from drfjssp_pymoo.study.instances import LabelledInstance, read_instances
from drfjssp_pymoo.study.run import MEMETIC_PRESET, PAPER_PRESET, ExperimentRun, RunSettings

_LIMITS = ("time_limit", "generations", "threads", "waits")
_FILE_KEYS = ("instances", "methods", "seeds", "objectives", "format", "control", "groups")
_KEYS = (*_FILE_KEYS, *_LIMITS, "preset", "start", "timezone")
_EXACT = ("cp-sat", "milp")
_MAX_SEED = 2**31 - 1
_MAX_RUNS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Config:
    """What a configuration asks for.

    Attributes:
        methods: By their names in the tables.
        paper_methods: The methods that are memetic only by default, with the paper's preset.
        clock: The `start` and `timezone` of the instances, if any were given.
        groups: For each grouping, every instance's value in it.
    """

    sources: list[LabelledInstance]
    methods: dict[str, RunSettings]
    paper_methods: dict[str, RunSettings]
    clock: dict[str, str]
    seeds: list[int]
    objectives: tuple[str, ...]
    control: str | None
    groups: dict[str, dict[str, str]]

    def runs(self) -> list[ExperimentRun]:
        """Return every run, by instance, method and seed."""
        return [
            ExperimentRun(
                label=label,
                instance=instance,
                digest=digest,
                method=name,
                settings=how,
                seed=seed,
                clock=self.clock,
            )
            for label, instance, digest in self.sources
            for name, how in self.methods.items()
            for seed in self.seeds
        ]


def read_config(
    path: Path,
    folder: Path | None = None,
    *,
    start: date | str | None = None,
    timezone: str | None = None,
) -> Config:
    """Return the configuration. Instances are sought in `folder`, or else beside the file.

    `start` and `timezone` override the file's.
    """
    given_clock = _clock(start, timezone)
    with _place(str(path)):
        table = _parsed(path)
        for key in table:
            one_of("key", key, _KEYS)
        objectives = _objectives(table)
        named = _methods(table, objectives)
        with_paper = _methods({"preset": PAPER_PRESET} | table, objectives)
        control = one_of("control", table["control"], named) if "control" in table else None
        seeds = _seeds(table.get("seeds", 1))
        format = one_of("format", table["format"], io.FORMATS) if "format" in table else None
        clock = _clock(table.get("start"), table.get("timezone")) | given_clock
        sources = read_instances(
            _texts(table, "instances"), folder or path.parent, {"format": format, **clock}
        )
        if (count := len(sources) * len(named) * len(seeds)) > _MAX_RUNS:
            raise InputError(f"{count:,} runs exceed the limit of {_MAX_RUNS:,}; use fewer seeds")
        return Config(
            sources=sources,
            methods=named,
            paper_methods={name: how for name, how in with_paper.items() if how != named[name]},
            clock=clock,
            seeds=seeds,
            objectives=objectives,
            control=control,
            groups=_groups(table["groups"], sources) if "groups" in table else {},
        )


@contextmanager
def _place(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            "\n".join(f"{where}: {line}" for line in str(error).splitlines())
        ) from None


def _parsed(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); give a TOML file") from None
    except RecursionError:
        raise InputError("is nested too deeply to be a configuration") from None
    except ValueError as error:
        raise InputError(f"is not TOML in UTF-8: {error}") from None


def _listed(table: dict[str, Any], key: str) -> list[Any]:
    value = table.get(key, [])
    if value == []:
        raise InputError(f'{key} is missing or empty; add {key} = ["..."] above the first table')
    return value if isinstance(value, list) else [value]


def _texts(table: dict[str, Any], key: str) -> list[str]:
    values = _listed(table, key)
    if not all(isinstance(value, str) and value and "\0" not in value for value in values):
        raise InputError(f"{key} must be a list of texts in quotes")
    return values


def _clock(start: object, timezone: object) -> dict[str, str]:
    """Return those of the two that are given, each in one spelling."""
    clock = {}
    if start is not None:
        clock["start"] = io.parse_start(str(start)).isoformat()
    if timezone is not None:
        clock["timezone"] = zone_named(str(timezone)).key
    return clock


def _objectives(table: dict[str, Any]) -> tuple[str, ...]:
    names = _texts(table, "objectives") if "objectives" in table else ["total_completion_time"]
    if len(set(names)) < len(names):
        raise InputError("objectives lists one twice; keep one")
    return tuple(one_of("objective", name, OBJECTIVES) for name in names)


def _seeds(value: object) -> list[int]:
    if not isinstance(value, list):
        return list(range(whole_number("seeds, unless it is a list,", value, 1, _MAX_RUNS)))
    seeds = [whole_number("a seed", seed, 0, _MAX_SEED) for seed in value]
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError("seeds must list at least one seed, and each only once")
    return seeds


def _limits(table: dict[str, Any]) -> dict[str, Any]:
    """Return those that the table sets. `false` lifts a limit that was set above."""
    limits = {key: table[key] for key in _LIMITS if key in table}
    if "time_limit" in limits:
        seconds = limits["time_limit"]
        limits["time_limit"] = None if seconds is False else number("time_limit", seconds, 1e-3)
    if "generations" in limits:
        count = limits["generations"]
        limits["generations"] = None if count is False else whole_number("generations", count, 1)
    whole_number("threads", limits.get("threads", 1), 1)
    if not isinstance(limits.get("waits", False), bool):
        raise InputError(f"waits must be true or false, not {limits['waits']!r}")
    return limits


def _methods(table: dict[str, Any], objectives: tuple[str, ...]) -> dict[str, RunSettings]:
    shared = _limits(table)
    preset = methods.preset_named(table["preset"]) if "preset" in table else None
    named: dict[str, RunSettings] = {}
    for position, listed in enumerate(_listed(table, "methods"), 1):
        entry = listed if isinstance(listed, dict) else {"name": listed}
        name = entry.get("name", entry.get("algorithm"))
        if not isinstance(name, str) or not name.strip():
            raise InputError(
                f"method {position} has no name; write it in quotes, "
                'or as a [[methods]] table with name = "..."'
            )
        if name in named:
            raise InputError(f"two methods are named {name!r}; give each its own name")
        with _place(f"method {position}" + (f" ({name!r})" if entry is listed else "")):
            named[name] = _settings(entry, objectives, shared, preset)
    return named


def _settings(
    entry: dict[str, Any], objectives: tuple[str, ...], shared: dict[str, Any], preset: str | None
) -> RunSettings:
    """Return a method's settings. `shared` and `preset` are the file's, which it may override."""
    own_keys = ["name", "algorithm", *_LIMITS]
    algorithm: Any = entry.get("algorithm", entry.get("name"))
    if default := methods.DEFAULT_PRESETS.get(str(algorithm)):
        own_keys.append("preset")
        preset = methods.preset_named(entry.get("preset", preset or default))
        # The memetic operators find schedules that only the wait layer can hold.
        shared = {"waits": preset == MEMETIC_PRESET} | shared
    parameters = {key: value for key, value in entry.items() if key not in own_keys}
    if misplaced := [key for key in parameters if key in _FILE_KEYS]:
        raise InputError(f"{misplaced[0]} belongs to the whole file; move it above the first table")
    if algorithm in _EXACT:
        if entry.get("generations"):
            raise InputError(f"{algorithm} has no generations; give it a time_limit")
        shared = shared | {"generations": None}
    settings = RunSettings(
        algorithm=algorithm,
        parameters=parameters,
        objectives=objectives,
        preset=preset if default else None,
        **shared | _limits(entry),
    )
    return replace(settings, plugins=methods.verify(settings, own_keys))


def _groups(pattern: Any, sources: list[LabelledInstance]) -> dict[str, dict[str, str]]:
    try:
        expression = re.compile(pattern)
    except (TypeError, re.error) as error:
        raise InputError(f"groups must be a regular expression in quotes ({error})") from None
    if not expression.groupindex:
        raise InputError(r"groups names no group; write one as in 'j(?P<jobs>\d+)'")
    groups: dict[str, dict[str, str]] = {name: {} for name in expression.groupindex}
    for source in sources:
        match = expression.search(source.label)
        if not match:
            raise InputError(f"groups does not match the instance {source.label!r}; widen it")
        for name, value in match.groupdict("").items():
            groups[name][source.label] = value
    return groups
