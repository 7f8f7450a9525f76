"""The variables of one operation: its machine, its workers and its times."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from drfjssp_pymoo.exact.integer_model import IntegerModel, Interval, Linear, Literal, total
from drfjssp_pymoo.exact.time_windows import Window, duration_of, durations
from drfjssp_pymoo.model.ticked import UNATTENDED, Placement, TickedOperation

Choice = dict[int, Literal]
"""A literal for each eligible resource, of which one holds. Empty if none is needed."""


class Option(NamedTuple):
    """The operation has `resource`, and so lasts `duration`, if `chosen` is 1."""

    resource: int
    duration: int
    chosen: Literal


class Hint(NamedTuple):
    """An operation's place in the hint, or where it is fixed.

    Attributes:
        batch_head: The number of the first operation in its run.
        others: How many other operations share the run.
    """

    placed: Placement
    batch_head: int
    others: int


class OperationVariables:
    """Every member of a batch has the variables of the whole run; only its head uses resources.

    Attributes:
        machine_options, worker_options: Per mode, or per resource where the duration is constant.
        machine: The choice of machine.
        attendants: The choice of worker, with hand-over for each intervention. The first starts.
        roles: By who is eligible, the choice of all helpers that have this role.
        helping: For each worker, whether they help in any role.
        leads: Whether it is the first operation of its run, or alone in it.
        others: How many other operations share its run.
        duration: That of its mode.
        extra: What the others add to it.
        running: Both together. It leaves out waits and pauses.
        run: From its start to its end.
        resumed: Its start plus any wait for the worker.
    """

    def __init__(
        self,
        model: IntegerModel,
        number: int,
        operation: TickedOperation,
        window: Window,
        hint: Hint,
    ) -> None:
        self.number, self.operation, self.hint = number, operation, hint
        self._model = model
        self._choose_mode()
        self.machine = self._by_resource(self.machine_options)
        self.attendants = [self._by_resource(self.worker_options), *self._later_attendants()]
        self.roles = dict(self._choose_helpers())
        self.helping = self._by_resource(
            [Option(w, 0, chosen) for own in self.roles.values() for w, chosen in own.items()]
        )
        for choice in () if operation.fixed else self.attendants:
            for worker in sorted(choice.keys() & self.helping.keys()):
                model.model.add(choice[worker] + self.helping[worker] <= 1)
        self.leads: Literal = int(hint.batch_head == number)
        self.others: Linear = hint.others
        if operation.batch_key >= 0 and not operation.fixed:
            self.leads = model.integer(0, 1, self.leads)
            self.others = model.integer(0, operation.max_batch - 1, hint.others)
        self.extra = self.others * operation.extra_time if operation.extra_time else 0
        self.running = model.simple(self.duration + self.extra)
        if fixed := operation.fixed:
            self.run = Interval(fixed.start, fixed.end - fixed.start, fixed.end)
            self.resumed = fixed.end - self.running if operation.can_wait else fixed.start
        else:
            self._choose_times(window)

    def interventions(self) -> Iterator[tuple[Interval, Choice]]:
        """Yield when a free operation holds a worker, and who that is."""
        operation, run = self.operation, self.run
        if not self.attendants[0]:
            return
        if operation.can_pause:
            yield run, self.attendants[0]
            return
        if not operation.attendance:
            yield Interval(self.resumed, self.running, run.end), self.attendants[0]
        for index, (begin, end) in enumerate(operation.attendance):
            if end > begin:
                is_last = index == len(operation.attendance) - 1
                origin = self.last_origin if is_last else run.start
                yield Interval(origin + begin, end - begin, origin + end), self.attendant(index)

    def attendant(self, intervention: int) -> Choice:
        return self.attendants[intervention % len(self.attendants)]

    def placement(self, values: Sequence[int]) -> Placement:
        """Return its place in a solution, but for the batch."""

        def taken(choice: Choice) -> int:
            return next((r for r, chosen in choice.items() if values[chosen.index]), UNATTENDED)

        workers = tuple(map(taken, self.attendants))
        start, end = (self._model.value(time, values) for time in (self.run.start, self.run.end))
        attendants = workers if len(set(workers)) > 1 else ()
        helpers = {
            role: iter([worker for worker, chosen in choice.items() if values[chosen.index]])
            for role, choice in self.roles.items()
        }
        placed = Placement(taken(self.machine), workers[0], start, end, attendants=attendants)
        return placed._replace(helpers=tuple(next(helpers[own]) for own in self.operation.helpers))

    def _choose_mode(self) -> None:
        model, operation, placed = self._model, self.operation, self.hint.placed
        lengths = durations(operation)
        self.duration: Linear = lengths[0]
        if len(operation.worker_options) == 1 and len(lengths) == 1:
            # Any machine goes with any worker, so their choices add up instead of multiplying.
            def options(resources: Sequence[int], hinted: int) -> list[Option]:
                literals = model.one_of([resource == hinted for resource in resources])
                return [Option(r, lengths[0], x) for r, x in zip(resources, literals, strict=True)]

            workers = [worker for worker, _ in operation.worker_options[0]]
            self.machine_options = options(operation.machines, placed.machine)
            self.worker_options = options(workers, placed.worker)
            return
        modes = [(machine, *pair) for machine, pairs in operation.choices() for pair in pairs]
        literals = model.one_of([mode[:2] == placed[:2] for mode in modes])
        chosen = list(zip(modes, literals, strict=True))
        self.machine_options = [Option(m, duration, x) for (m, _, duration), x in chosen]
        self.worker_options = [Option(w, duration, x) for (_, w, duration), x in chosen]
        if len(lengths) > 1:
            self.duration = model.integer(lengths[0], lengths[-1], duration_of(operation, placed))
            model.model.add(self.duration == total(d * x for (_, _, d), x in chosen))

    def _by_resource(self, options: list[Option]) -> Choice:
        literals = defaultdict(list)
        for resource, _, chosen in options:
            if resource >= 0:
                literals[resource].append(chosen)
        return {resource: self._model.any_of(own) for resource, own in literals.items()}

    def _later_attendants(self) -> Iterator[Choice]:
        operation, placed = self.operation, self.hint.placed
        if not operation.handover:
            return
        eligible = sorted(operation.workers)
        for hinted in (placed.attendants or [placed.worker] * len(operation.attendance))[1:]:
            workers = [hinted] if operation.fixed else eligible
            literals = self._model.one_of([worker == hinted for worker in workers])
            choice = dict(zip(workers, literals, strict=True))
            if len(operation.worker_options) > 1:
                for machine, options in operation.choices():
                    suitable = total(choice[worker] for worker, _ in options)
                    self._model.model.add(suitable >= self.machine.get(machine, 0))
            yield choice

    def _choose_helpers(self) -> Iterator[tuple[tuple[int, ...], Choice]]:
        """Helpers of one role are chosen as a set, which spares the solver their orders."""
        model, roles = self._model, self.operation.helpers
        hinted = set(zip(roles, self.hint.placed.helpers, strict=False))
        for role, count in Counter(roles).items():
            choice = {worker: model.integer(0, 1, (role, worker) in hinted) for worker in role}
            model.model.add(total(choice.values()) == (1 if self.operation.fixed else count))
            yield role, choice

    def _choose_times(self, window: Window) -> None:
        model, placed, shortest = self._model, self.hint.placed, self.operation.shortest
        earliest, latest, may_wait = window
        start = self.resumed = model.integer(earliest, latest, placed.start)
        size = self.running
        if may_wait or self.operation.can_pause:
            size = model.integer(shortest, latest - earliest + shortest, placed.end - placed.start)
            model.model.add(size >= self.running)
        if isinstance(size, int):
            end = start + size
        else:
            end = model.integer(earliest + shortest, latest + shortest, placed.end)
            model.model.add(end == start + size)
        if may_wait:
            self.resumed = model.simple(end - self.running)
        self.run = Interval(start, size, end)

    @cached_property
    def last_origin(self) -> Linear:
        """The time from which the last intervention counts. A closing one moves with the end."""
        if isinstance(self.extra, int) and not self.extra:
            return self.resumed
        model, last_end = self._model, self.operation.attendance[-1][1]
        closing = [option.chosen for option in self.worker_options if option.duration == last_end]
        if len(closing) == len(self.worker_options):
            return self.run.end - last_end
        if not closing:
            return self.resumed
        return model.simple(self.resumed + model.product(model.any_of(closing), self.extra))
