"""The subproblems, one for each distinct job, and their tables for the kernel."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.job_costs import job_cost, terms
from drfjssp_pymoo.bounds.lagrangian.periods import Periods, capacity, stencils
from drfjssp_pymoo.bounds.lagrangian.tables import (
    NodeRow,
    SubproblemRow,
    SubproblemTables,
    TermRow,
    VariantRow,
)
from drfjssp_pymoo.bounds.lagrangian.tilings import Cut
from drfjssp_pymoo.bounds.lagrangian.variants import Group, Variant, machine_parts, variants
from drfjssp_pymoo.bounds.relaxation import FreeOperation, RelaxedJob
from drfjssp_pymoo.kernels.tables import Floats, Ints, table
from drfjssp_pymoo.model.ticked import TickedInstance

_NOTHING = (Variant(Group(), (), rest=0),)


class TreeNode(NamedTuple):
    """An operation in a subproblem. `op_type` indexes `Subproblems.op_types`; times are ticks."""

    op_type: int
    head: int
    min_gap: int
    successor: int


class Subproblem(NamedTuple):
    """A job as a tree, with the root last, and what decides its cost."""

    nodes: tuple[TreeNode, ...]
    earliest_completion: int
    weight: float
    date: int


class Subproblems:
    """The distinct jobs that have a cost and work left.

    Attributes:
        jobs: Each with its number of copies.
        op_types: The variants of each distinct operation.
        done_cost: The cost of the jobs that have no work left.
        shift_grain: The most ticks that divide every start and end of a shift; 0 without shifts.
    """

    def __init__(
        self,
        ticked: TickedInstance,
        jobs: list[RelaxedJob],
        objective: str,
        cuts: Sequence[Cut] = (),
    ) -> None:
        self.ticked, self.relaxed, self._objective, self.cuts = ticked, jobs, objective, cuts
        calendars = [*ticked.machine_calendars, *ticked.worker_calendars]
        edges = [edge for own in calendars for window in own.windows for edge in window]
        self.shift_grain = math.gcd(ticked.week, *edges) if edges else 0
        self.n_resources = len(calendars)
        self.done_cost = 0.0
        self.jobs: Counter[Subproblem] = Counter()
        numbers: dict[tuple[Variant, ...], int] = {_NOTHING: 0}
        number_of = cache(lambda own: numbers.setdefault(variants(own, ticked, cuts), len(numbers)))
        for job, copies in Counter(jobs).items():
            weight, date = terms(objective, job)
            if not job.free:
                self.done_cost += copies * float(job_cost(objective, weight, date, job.completion))
            elif weight:
                nodes = [
                    TreeNode(number_of(own.op_type), own.head, own.op_type.min_gap, successor)
                    for own, successor in zip(job.free, _successors(job.free), strict=True)
                ]
                self.jobs[Subproblem(_rooted(nodes), job.completion, weight, date)] += copies
        self.op_types: list[tuple[Variant, ...]] = list(numbers)

    def with_cuts(self, cuts: Sequence[Cut]) -> "Subproblems":
        """Return the same with more cuts."""
        return Subproblems(self.ticked, self.relaxed, self._objective, [*self.cuts, *cuts])

    def work_per_period(self, coarse: bool) -> int:
        """Estimate the kernel's work and memory for each period, in table rows."""
        groups = {
            group
            for op_type in self.op_types
            for own in op_type
            for group in (own.machines, *own.workers, own.last_workers or Group())
        }
        options = sum(
            2 * max(len(own.spans) for own in option) + 1 if coarse else len(option)
            for group in groups
            for option in group.options
        )
        passes = [sum(1 + (own.last_workers is not None) for own in t) for t in self.op_types]
        nodes = sum(passes[node.op_type] for job in self.jobs for node in job.nodes)
        return options + 2 * nodes + 4 * self.n_resources

    def tables(self, periods: Periods) -> SubproblemTables:
        groups = {Group(): 0}
        parts: list[int] = []
        rows = [list(_variant_rows(own, periods.width, groups, parts)) for own in self.op_types]
        jobs, end_costs = [], []
        nodes: list[NodeRow] = []
        variant_rows: list[VariantRow] = []
        for job, copies in self.jobs.items():
            heads, slacks = self._in_periods(job, periods)
            max_delay = max(0, periods.number - min(heads))
            jobs.append(SubproblemRow(len(nodes), len(nodes) + len(heads), max_delay, copies))
            for node, head, slack in zip(job.nodes, heads, slacks, strict=True):
                first = len(variant_rows)
                variant_rows += rows[node.op_type]
                nodes.append(NodeRow(head, node.successor, slack, first, len(variant_rows)))
            end_costs.append(self._end_costs(job, heads[-1], periods))
        by_group = [
            [own for option in group.options for own in stencils(option, periods, group.is_pinned)]
            for group in groups
        ]
        options = [option for own in by_group for option in own]
        return SubproblemTables(
            capacity=capacity(self.ticked, periods, self.cuts),
            first_cut=self.n_resources,
            first_option=_firsts(by_group),
            first_term=_firsts(options),
            terms=table(TermRow, (term for option in options for term in option)),
            jobs=table(SubproblemRow, jobs),
            nodes=table(NodeRow, nodes),
            variants=table(VariantRow, variant_rows),
            parts=np.array(parts, dtype=np.int64),
            end_cost=np.array(end_costs, dtype=float),
        )

    def _in_periods(self, job: Subproblem, periods: Periods) -> tuple[list[int], list[int]]:
        """Return `NodeRow.head` and `NodeRow.slack` for each node."""
        heads = [(node.head - periods.origin) // periods.width for node in job.nodes]
        lags = []
        for index, node in enumerate(job.nodes[:-1]):
            reach = _min_reach(self.op_types[node.op_type], periods.width)
            lags.append((reach + job.nodes[node.successor].min_gap) // periods.width)
            heads[node.successor] = max(heads[node.successor], heads[index] + lags[index])
        slacks = [heads[job.nodes[i].successor] - heads[i] - lag for i, lag in enumerate(lags)]
        return heads, [*slacks, 0]

    def _end_costs(self, job: Subproblem, root_head: int, periods: Periods) -> Floats:
        reach = _min_reach(self.op_types[job.nodes[-1].op_type], periods.width)
        ends = periods.edges() + root_head * periods.width + reach
        ends = np.maximum(ends, job.earliest_completion)
        return np.asarray(job_cost(self._objective, job.weight, job.date, ends))


def _successors(operations: Sequence[FreeOperation]) -> list[int]:
    """Make a forest: each operation keeps the successor with most work ahead, or has -1."""
    successors, ahead = [-1] * len(operations), [-1] * len(operations)
    for index, own in enumerate(operations):
        length = own.op_type.min_gap + own.op_type.duration + own.tail
        for p in own.predecessors:
            if length > ahead[p]:
                successors[p], ahead[p] = index, length
    return successors


def _rooted(nodes: list[TreeNode]) -> tuple[TreeNode, ...]:
    """Join the trees of a forest in a root that does nothing."""
    roots = [node for node in nodes if node.successor < 0]
    if len(roots) == 1:
        return tuple(nodes)
    joined = (node._replace(successor=len(nodes)) if node.successor < 0 else node for node in nodes)
    return (*joined, TreeNode(op_type=0, head=roots[0].head, min_gap=0, successor=-1))


def _reach(variant: Variant, width: int) -> int:
    """The ticks from the beginning of the period in which it starts to its earliest end."""
    return variant.pause // width * width + variant.rest


def _min_reach(op_type: Sequence[Variant], width: int) -> int:
    return min(_reach(variant, width) for variant in op_type)


def _variant_rows(
    op_type: Sequence[Variant], width: int, groups: dict[Group, int], parts: list[int]
) -> Iterator[VariantRow]:
    """Yield the rows of an operation's variants. New groups and parts are added to those given."""

    def add_parts(*own: Group) -> int:
        parts.extend(groups.setdefault(group, len(groups)) for group in own if group.options)
        return len(parts)

    for variant in op_type:
        first, held, last = machine_parts(variant, width)
        yield VariantRow(
            first_part=len(parts),
            first_last_part=add_parts(first, *variant.workers),
            end_part=add_parts(last, variant.last_workers or Group()),
            held=-1 if variant.last_workers is None else groups.setdefault(held, len(groups)),
            pause=variant.pause // width,
            overrun=(_reach(variant, width) - _min_reach(op_type, width)) // width,
        )


def _firsts(lists: Iterable[Sequence[object]]) -> Ints:
    return np.fromiter(accumulate(map(len, lists), initial=0), dtype=np.int64)
