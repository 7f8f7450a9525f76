"""The linear part that both exact models share: choices, times and the order of operations."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from drfjssp_pymoo.exact import symmetry
from drfjssp_pymoo.exact.integer_model import IntegerModel, Interval, Linear, Literal
from drfjssp_pymoo.exact.operation_variables import Choice, Hint, OperationVariables
from drfjssp_pymoo.exact.outcome import Placements, TimeLimit
from drfjssp_pymoo.exact.time_windows import by_job, windows
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.ticked import Arc, Placement, TickedInstance


class Use(NamedTuple):
    """An interval for which a resource is held.

    Attributes:
        holders: A literal for each resource that may serve it. If `present`, exactly `n_holders` of
            them hold, and otherwise none.
        units: How much of a holder's capacity it takes.
        may_pause: The interval may span time off shift.
    """

    interval: Interval
    holders: Choice
    present: Literal
    may_pause: bool
    job: int
    n_holders: int = 1
    units: int = 1


class Requirement(NamedTuple):
    """One case of a rule that can leave an instance without a schedule.

    `subject` holds the numbers of what it is about: operations, or for changeovers a machine.
    """

    rule: Feature
    subject: tuple[int, ...]


class ChangeoverTime(NamedTuple):
    """The length of the changeover before a run, and how much of that its starter attends."""

    ticks: Linear
    attended: Linear


class Formulation(IntegerModel):
    """A model without its resource constraints, further rules and objective.

    `objectives` are all that will be minimised or limited; the first is minimised. With
    `last_end`, the model has only the schedules that end by then.

    Attributes:
        operations, jobs: The variables of each operation, by number and job by job.
        free: Those that are not fixed. Fixed work is already in the calendars.
        hint: The given hint, rearranged to fit the model.
        machine_uses, worker_uses, helper_uses, tool_uses: What must be kept apart.
        role_uses: The helpers' uses once more, by role. They add nothing but tighter pools.
        joins: Per operation number, a literal for each head whose batch it may join.
        changeovers: Per operation number, the changeover before it, where one is possible.
        is_faithful: False if something had to be rounded. Then no result proves anything.
        requirements: The constraints of each requirement, for `conflict` to switch off.
        orderings: The constraints that start identical jobs in order.
    """

    def __init__(
        self,
        ticked: TickedInstance,
        objectives: Sequence[str],
        hint: Placements | None,
        clock: TimeLimit,
        last_end: int | None = None,
    ) -> None:
        super().__init__(clock, is_hinted=hint is not None)
        self.ticked, self.is_faithful = ticked, ticked.grid.exact
        clock.require_time()
        groups = symmetry.identical_jobs(ticked, objectives)
        clock.require_time()
        self.hint = None if hint is None else symmetry.canonical(ticked, hint, groups)
        self.operations = [
            OperationVariables(self, number, *own)
            for number, own in enumerate(
                zip(
                    ticked.operations,
                    windows(ticked, objectives[0], self.hint, last_end),
                    _hints(ticked, self.hint),
                    strict=True,
                )
            )
        ]
        self.jobs = by_job(ticked, self.operations)
        self.free = [variables for variables in self.operations if not variables.operation.fixed]
        self.machine_uses: list[Use] = []
        self.worker_uses: list[Use] = []
        self.helper_uses: list[Use] = []
        self.tool_uses: list[Use] = []
        self.role_uses: list[Use] = []
        self.joins: dict[int, dict[int, Literal]] = {}
        self.changeovers: dict[int, ChangeoverTime] = {}
        self.requirements: dict[Requirement, list[Any]] = defaultdict(list)
        self.orderings: list[Any] = []
        for arc in ticked.arcs:
            self._add_min_lag(arc)
        for variables in self.free:
            self._add_uses(variables)
        for group in groups:
            self._order(group)

    def use(self, variables: OperationVariables, interval: Interval, choice: Choice) -> Use:
        """Return a use of the chosen resource by an operation's run. No length holds nothing."""
        present = self.both(variables.leads, self.is_positive(interval.size))
        holders = {resource: self.both(chosen, present) for resource, chosen in choice.items()}
        may_pause = variables.operation.can_pause and interval is variables.run
        return Use(interval, holders, present, may_pause, self.ticked.job_of[variables.number])

    def uses_of_tools(self, variables: OperationVariables) -> Iterator[Use]:
        for tool, units in variables.operation.tools:
            yield self.use(variables, variables.run, {tool: 1})._replace(units=units)

    def require(self, rule: Feature, subject: tuple[int, ...], constraint: Any) -> None:
        """Add a constraint that may be named as a reason why no schedule exists."""
        self.requirements[Requirement(rule, subject)].append(self.model.add(constraint))

    def is_settled(self, arc: Arc) -> bool:
        """Whether an arc joins fixed operations alone. The checker has judged those."""
        return all(self.ticked.operations[number].fixed for number in (*arc.before, arc.after))

    def last_ends(self, job: int) -> list[Linear]:
        """Return the ends of a job's operations without a successor. The latest completes it."""
        return [self.operations[last].run.end for last in self.ticked.last_operations[job]]

    def placements(self, values: Sequence[int]) -> list[Placement]:
        """Return the schedule of a solution, given every variable's value."""
        rows = [own.operation.fixed or own.placement(values) for own in self.operations]
        first_label = 1 + max(row.batch for row in rows)  # fixed batches keep theirs
        for member, batch_heads in self.joins.items():
            for batch_head, joins in batch_heads.items():
                if values[joins.index]:
                    for number in (member, batch_head):
                        rows[number] = rows[number]._replace(batch=first_label + batch_head)
        return rows

    def _add_min_lag(self, arc: Arc) -> None:
        """The lag after the arc's release is already in the operation's window."""
        later = self.operations[arc.after]
        for number in arc.before if arc.is_precedence and not self.is_settled(arc) else ():
            in_order = later.run.start >= self.operations[number].run.end + arc.min_lag
            if later.operation.fixed:
                self.require(Feature.OUT_OF_ORDER, (arc.after,), in_order)
            else:
                self.model.add(in_order)

    def _add_uses(self, variables: OperationVariables) -> None:
        if variables.machine:
            self.machine_uses.append(self.use(variables, variables.run, variables.machine))
        self.tool_uses += self.uses_of_tools(variables)
        helpers = variables.operation.helpers
        for interval, attendant in variables.interventions():
            self.worker_uses.append(own := self.use(variables, interval, attendant))
            if helpers:
                helping = self.use(variables, interval, variables.helping)
                self.helper_uses.append(helping._replace(n_holders=len(helpers)))
            for role, choice in variables.roles.items():
                self.role_uses.append(own._replace(holders=choice, n_holders=helpers.count(role)))

    def _order(self, group: symmetry.IdenticalJobs) -> None:
        for first, second in pairwise(self.jobs[job][: group.n_ordered] for job in group.jobs):
            for early, late in zip(first, second, strict=True):
                if not early.operation.fixed:
                    self.orderings.append(self.model.add(early.run.start <= late.run.start))


def _hints(ticked: TickedInstance, hint: list[Placement] | None) -> Iterator[Hint]:
    rows = hint or [
        own.fixed or Placement(own.machines[0], own.worker_options[0][0][0], 0, 0)
        for own in ticked.operations
    ]
    sizes = Counter(row.batch for row in rows)
    batch_heads: dict[int, int] = {}
    for number, row in enumerate(rows):
        if row.batch < 0:
            yield Hint(row, number, 0)
        else:
            yield Hint(row, batch_heads.setdefault(row.batch, number), sizes[row.batch] - 1)
