"""The linear part that both exact models share: choices, times and the order within jobs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import FlatIntExpr

from drfjssp_pymoo.exact import time_windows
from drfjssp_pymoo.exact.outcome import Placements, TimeLimit
from drfjssp_pymoo.model.ticked import (
    UNATTENDED,
    Placement,
    TickedInstance,
    TickedJob,
    TickedOperation,
)

Linear = Any
"""A whole number, a variable or a linear expression."""


class Option(NamedTuple):
    """A operation runs on `resource` for `duration` if `chosen` is 1."""

    resource: int
    duration: int
    chosen: Linear


class Interval(NamedTuple):
    start: Linear
    size: Linear
    end: Linear


@dataclass(frozen=True)
class OperationVariables:
    """The variables of one operation. `resumed` is its start plus any wait for the worker."""

    operation: TickedOperation
    machines: list[Option]
    workers: list[Option]
    run: Interval
    resumed: Linear
    duration: Linear

    def interventions(self) -> Iterator[Interval]:
        if not self.operation.attendance:
            yield self.run
        for index, (begin, end) in enumerate(self.operation.attendance, 1):
            origin = self.resumed if index == len(self.operation.attendance) else self.run.start
            if end > begin:
                yield Interval(origin + begin, end - begin, origin + end)


class Formulation:
    """A model without its resource constraints and objective. Every variable gets a hint.

    Attributes:
        jobs: The operations of each job.
        free: The operations that are not fixed. Fixed work already blocks its resources.
        hint: The given hint, rearranged to fit the model.
        ranges, hints: Per variable, its least and greatest value, and its value in the hint.
    """

    def __init__(
        self, ticked: TickedInstance, objective: str, hint: Placements | None, clock: TimeLimit
    ) -> None:
        self.ticked = ticked
        self.clock = clock
        self.model: Any = cp_model.CpModel()
        self.ranges: list[tuple[int, int]] = []
        self.hints: list[int] = []
        clock.require_time()
        groups = time_windows.identical_jobs(ticked, objective)
        clock.require_time()
        by_job = None if hint is None else time_windows.canonical(ticked, hint, groups)
        self.hint = [placed for rows in by_job for placed in rows] if by_job else None
        latest = time_windows.latest_ends(ticked, objective, by_job)
        self.jobs = [
            list(self._job(chain, latest[number], by_job[number] if by_job else None))
            for number, chain in enumerate(ticked.jobs)
        ]
        self.operations = [variables for job in self.jobs for variables in job]
        self.free = [variables for variables in self.operations if not variables.operation.fixed]
        for group, n_ordered in groups:
            for first, second in pairwise(self.jobs[job][:n_ordered] for job in group):
                for early, late in zip(first, second, strict=True):
                    if not early.operation.fixed:
                        self.model.add(early.run.start <= late.run.start)

    def integer(self, low: int, high: int, hint: int) -> Linear:
        """Return a new variable. `hint` is ignored if the model has none."""
        self.clock.require_time()
        variable = self.model.new_int_var(low, high, "")
        self.ranges.append((low, high))
        self.hints.append(int(hint))
        if self.hint:
            self.model.add_hint(variable, int(hint))
        return variable

    def hinted(self, expression: Linear) -> int:
        return self.value(expression, self.hints)

    def value(self, expression: Linear, values: Sequence[int]) -> int:
        """Evaluate an expression, given every variable's value."""
        constant, products = flat(expression)
        return constant + sum(factor * values[index] for index, factor in products)

    def range(self, expression: Linear) -> tuple[int, int]:
        """Return the least and the greatest value that an expression can take."""
        low, products = flat(expression)
        high = low
        for index, factor in products:
            ends = [factor * end for end in self.ranges[index]]
            low, high = low + min(ends), high + max(ends)
        return low, high

    def maximum(self, expressions: Sequence[Linear]) -> Linear:
        """Return a variable that is no less than any expression: their maximum, once minimised."""
        lows, highs = zip(*map(self.range, expressions), strict=True)
        top = self.integer(max(lows), max(highs), max(map(self.hinted, expressions)))
        for expression in expressions:
            self.model.add(top >= expression)
        return top

    def holders(self, options: list[Option]) -> dict[int, Linear]:
        """Return a literal per resource that the options may occupy. No length occupies nothing."""
        literals = defaultdict(list)
        for resource, duration, chosen in options:
            if duration and resource != UNATTENDED:
                literals[resource].append(chosen)
        return {resource: self._any_of(own) for resource, own in literals.items()}

    def placements(self, values: Sequence[int]) -> list[Placement]:
        def taken(options: list[Option]) -> int:
            return next(option.resource for option in options if values[option.chosen.index])

        return [
            variables.operation.fixed
            or Placement(
                taken(variables.machines),
                taken(variables.workers),
                values[variables.run.start.index],
                self.value(variables.run.end, values),
            )
            for variables in self.operations
        ]

    def _any_of(self, exclusive: list[Linear]) -> Linear:
        if len(exclusive) == 1:
            return exclusive[0]
        literal = self.integer(0, 1, self.hinted(sum(exclusive)))
        self.model.add(literal == sum(exclusive))
        return literal

    def _one_of(self, hints: list[bool]) -> list[Linear]:
        literals = [self.integer(int(len(hints) == 1), 1, hint) for hint in hints]
        self.model.add(sum(literals) == 1)
        return literals

    def _job(
        self, chain: TickedJob, latest: int, hint: list[Placement] | None
    ) -> Iterator[OperationVariables]:
        earliest, previous = chain.ready, None
        latest -= sum(operation.shortest for operation in chain.operations if not operation.fixed)
        for position, operation in enumerate(chain.operations):
            if fixed := operation.fixed:
                machines, workers, _ = self._choices(operation, fixed)
                run = Interval(fixed.start, fixed.end - fixed.start, fixed.end)
                yield OperationVariables(
                    operation, machines, workers, run, fixed.start, operation.shortest
                )
                continue
            worker, duration = operation.crews[0][0]
            unused = Placement(operation.machines[0], worker, 0, duration)
            variables = self._variables(
                operation, earliest, latest, hint[position] if hint else unused
            )
            if previous:
                self.model.add(variables.run.start >= previous.run.end)
            earliest, latest, previous = (
                earliest + operation.shortest,
                latest + operation.shortest,
                variables,
            )
            yield variables

    def _variables(
        self, operation: TickedOperation, earliest: int, latest: int, hint: Placement
    ) -> OperationVariables:
        machines, workers, duration = self._choices(operation, hint)
        start = resumed = self.integer(earliest, latest, hint.start)
        size = duration
        if time_windows.gains_by_waiting(operation):
            resumed = self.integer(earliest, latest, hint.end - self.hinted(duration))
            longest = latest - earliest + operation.shortest
            size = self.integer(operation.shortest, longest, hint.end - hint.start)
            self.model.add(resumed >= start)
            self.model.add(start + size == resumed + duration)
        if isinstance(duration, int):
            end = resumed + duration
        else:
            end = self.integer(earliest + operation.shortest, latest + operation.shortest, hint.end)
            self.model.add(end == resumed + duration)
        return OperationVariables(
            operation, machines, workers, Interval(start, size, end), resumed, duration
        )

    def _choices(
        self, operation: TickedOperation, hint: Placement
    ) -> tuple[list[Option], list[Option], Linear]:
        lengths = time_windows.durations(operation)
        if len(operation.crews) == 1 and len(lengths) == 1:
            # Any machine goes with any worker, so their choices add up instead of multiplying.
            def options(resources: Sequence[int], hinted: int) -> list[Option]:
                literals = self._one_of([resource == hinted for resource in resources])
                return [Option(r, lengths[0], x) for r, x in zip(resources, literals, strict=True)]

            crew = [worker for worker, _ in operation.crews[0]]
            return options(operation.machines, hint.machine), options(crew, hint.worker), lengths[0]
        modes = [(machine, *pair) for machine, pairs in operation.choices() for pair in pairs]
        literals = self._one_of([mode[:2] == hint[:2] for mode in modes])
        machines = [Option(m, d, x) for (m, _, d), x in zip(modes, literals, strict=True)]
        workers = [Option(w, d, x) for (_, w, d), x in zip(modes, literals, strict=True)]
        if len(lengths) == 1:
            return machines, workers, lengths[0]
        duration = self.integer(lengths[0], lengths[-1], time_windows.duration_of(operation, hint))
        self.model.add(duration == sum(option.duration * option.chosen for option in machines))
        return machines, workers, duration


def flat(expression: Linear) -> tuple[int, list[tuple[int, int]]]:
    """Return the constant of an expression, and each variable's number with its factor."""
    if isinstance(expression, int):
        return expression, []
    flat = FlatIntExpr(expression)
    return flat.offset, [(v.index, c) for v, c in zip(flat.vars, flat.coeffs, strict=True)]
