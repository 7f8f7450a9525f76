"""From an instance in ticks to the builder's tables."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels.builder.barred import barred_machines, barred_workers, batch_leaders
from drfjssp_pymoo.kernels.builder.rules import (
    NONE,
    ArcRow,
    ChangeoverRow,
    GapRow,
    JobRules,
    OpRules,
    ResourceRules,
    Rules,
    TypeRules,
)
from drfjssp_pymoo.kernels.builder.state import FIRST_INTERVENTION_USE, MACHINE_USE, RunRow, UseRow
from drfjssp_pymoo.kernels.packing import extend, job_row
from drfjssp_pymoo.kernels.tables import (
    NEVER,
    Ints,
    JobRow,
    Records,
    Shop,
    SpanRow,
    row_type,
    table,
)
from drfjssp_pymoo.model.features import BASIC, Feature, listed_features
from drfjssp_pymoo.model.precedence import groups_of
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import Arc, TickedInstance, TickedOperation

# Time off shift is written into the timelines for as long as most plans last. A full day then
# becomes one busy span, which a search for a gap passes in one step.
_WEEKS_AFTER_LAST_RELEASE, _MAX_WEEKS_UNROLLED = 2, 6


SUPPORTED = BASIC | {
    *(Feature.BRANCHES, Feature.JOB_ORDER, Feature.MIN_GAP, Feature.MAX_GAP, Feature.DEADLINES),
    *(Feature.BATCHES, Feature.CHANGEOVERS, Feature.CAPACITY, Feature.NO_MACHINE),
    *(Feature.HANDOVER, Feature.SAME_WORKER, Feature.OTHER_WORKER, Feature.HELPERS),
    *(Feature.SAME_MACHINE, Feature.SAME_BATCH, Feature.TOOLS),
    *(Feature.PAUSES, Feature.MACHINE_SHIFTS, Feature.OUT_OF_ORDER),
}


def pack_rules(ticked: TickedInstance, shop: Shop) -> tuple[Shop, Rules]:
    """Return the rules, and the shop with time off shift among its blocked spans."""
    if unknown := ticked.features - SUPPORTED:
        raise InputError(f"the decoder does not know {listed_features(unknown)}")
    packer = _RulePacker(ticked)
    shop = packer.unrolled(shop)
    return shop, packer.rules(shop)


class _RulePacker:
    def __init__(self, ticked: TickedInstance) -> None:
        self.ticked, self.n_machines = ticked, len(ticked.instance.machines)
        self.calendars, self.first_tool = ticked.calendars, len(ticked.instance.resources)
        self._roles: list[tuple[int, int]] = []
        self._links: list[int] = []
        self._arcs: list[ArcRow] = []
        self._unrolled_until = ticked.now
        if ticked.week and Feature.PAUSES not in ticked.features:  # pauses span time off shift
            week = ticked.grid.up(ticked.instance.week)
            last_release = max(ticked.now, *(job.release for job in ticked.jobs))
            self._unrolled_until = min(
                last_release + _WEEKS_AFTER_LAST_RELEASE * week,
                ticked.now + _MAX_WEEKS_UNROLLED * week,
            )

    def unrolled(self, shop: Shop) -> Shop:
        first, last = self.ticked.now, self._unrolled_until
        resources, spans, added = shop.resources.copy(), shop.spans.tolist(), 0
        for row, calendar in zip(resources, self.calendars, strict=True):
            shifts = calendar.shifts_between(first, last) if last > first else []
            bounds = [first, *(min(max(t, first), last) for span in shifts for t in span), last]
            off = [(a, b) for a, b in zip(bounds[::2], bounds[1::2], strict=True) if a < b]
            row.first_blocked, row.end_blocked = extend(spans, merged([*calendar.blocked, *off]))
            row.first_slot += added
            added += len(off)
        n_slots = shop.n_slots + added
        return shop._replace(resources=resources, spans=table(SpanRow, spans), n_slots=n_slots)

    def rules(self, shop: Shop) -> Rules:
        ticked = self.ticked
        op_types: list[int] = shop.ops["op_type"].tolist()
        examples = list(dict(zip(op_types, ticked.operations, strict=True)).values())
        changeovers, first_changeover, named = self._changeovers()
        machines = shop.choices["machine"].tolist()
        families = [operation.family for operation in examples for _ in operation.machines]
        family_rows = [
            _family_row(named.get(machine, {}), family)
            for machine, family in zip(machines, families, strict=True)
        ]
        resources = self._resource_rules(first_changeover, named)
        ops = self._op_rules(op_types)
        job_rules = [JobRules(*extend(self._links, last)) for last in ticked.last_operations]
        jobs = [
            job_row(job, own.start, own.stop)
            for job, own in zip(ticked.jobs, ticked.operations_of, strict=True)
        ]
        blocked_ends = [calendar.blocked[-1][1] for calendar in self.calendars if calendar.blocked]
        type_rules = list(self._type_rules(examples))
        uses, units = self._initial_uses(ops)
        gaps = _tightest_gaps(ticked)
        return Rules(
            jobs=table(JobRow, jobs),
            job_rules=table(JobRules, job_rules),
            ops=table(OpRules, ops),
            arcs=table(ArcRow, self._arcs),
            gaps=gaps,
            op_types=table(TypeRules, type_rules),
            resources=table(ResourceRules, resources),
            links=np.array(self._links, np.int64),
            roles=table(SpanRow, self._roles),
            first_entries=_first_entries(shop, resources),
            tails=_tails(ticked),
            users=np.repeat(np.arange(len(ops)), [row.end_use - row.first_use for row in ops]),
            units=units,
            family_rows=np.array(family_rows, np.int64),
            changeovers=changeovers,
            initial_runs=self._initial_runs(named),
            initial_uses=uses,
            past_changeovers=sum(ticks for _, ticks in ticked.past_changeovers),
            n_batch_keys=1 + max(operation.batch_key for operation in examples),
            has_same_batch=any(row.first_leader < row.end_leader for row in ops),
            min_slack=int(gaps["slack"].min()),
            may_deadlock=_may_deadlock(ticked),
            now=ticked.now,
            last_blocked=max([ticked.now, *blocked_ends]),
            unrolled_until=self._unrolled_until,
        )

    def _op_rules(self, op_types: list[int]) -> list[OpRules]:
        ticked, links = self.ticked, self._links
        arcs_into: list[list[Arc]] = [[] for _ in op_types]
        successors: list[list[int]] = [[] for _ in op_types]
        for arc in ticked.arcs:
            arcs_into[arc.after].append(arc)
        for op, arcs in enumerate(arcs_into):
            for other in dict.fromkeys(other for arc in arcs for other in arc.before):
                successors[other].append(op)
        for arc in self._arcs_from_fixed_successors():
            arcs_into[arc.after].append(arc)
        latest_ends = self._latest_ends()
        groups, on_one_machine = groups_of(ticked.same_worker), groups_of(ticked.same_machine)
        cannot_start, cannot_attend = barred_workers(ticked, groups)
        cannot_run_on, leaders = barred_machines(ticked, on_one_machine), batch_leaders(ticked)
        tied: list[list[int]] = [[] for _ in op_types]
        for op, own in enumerate(leaders):
            for leader in own:
                tied[leader].append(op)
        rows, end_use = [], 0
        for op, operation in enumerate(ticked.operations):
            first_predecessor = len(links)
            first_arc, end_arc = extend(self._arcs, [self._arc_row(arc) for arc in arcs_into[op]])
            end_predecessor = len(links)
            first_successor, end_successor = extend(links, successors[op])
            first_same, end_same = extend(links, [other for other in groups[op] if other != op])
            first_other, end_other = extend(links, ticked.other_worker[op])
            same_machine = extend(links, [other for other in on_one_machine[op] if other != op])
            first_leader, end_leader = extend(links, leaders[op])
            first_tied, end_tied = extend(links, tied[op])
            first_barred, _ = extend(links, sorted(cannot_run_on[op]))
            links += [self.n_machines + w for w in sorted(cannot_start[op] - cannot_attend[op])]
            absent = [self.n_machines + worker for worker in sorted(cannot_attend[op])]
            first_absent, end_barred = extend(links, absent)
            n_spans, first_use = max(1, len(operation.attendance)), end_use
            first_helper_use = first_use + FIRST_INTERVENTION_USE + n_spans
            first_tool_use = first_helper_use + n_spans * len(operation.helpers)
            end_use = first_tool_use + len(operation.tools)
            rows.append(
                OpRules(
                    job=ticked.job_of[op],
                    op_type=op_types[op],
                    release=ticked.jobs[ticked.job_of[op]].release,
                    latest_end=latest_ends[op],
                    first_arc=first_arc,
                    end_arc=end_arc,
                    first_predecessor=first_predecessor,
                    end_predecessor=end_predecessor,
                    first_successor=first_successor,
                    end_successor=end_successor,
                    first_same=first_same,
                    end_same=end_same,
                    first_other=first_other,
                    end_other=end_other,
                    first_same_machine=same_machine[0],
                    end_same_machine=same_machine[1],
                    first_leader=first_leader,
                    end_leader=end_leader,
                    first_tied=first_tied,
                    end_tied=end_tied,
                    first_barred=first_barred,
                    first_absent=first_absent,
                    end_barred=end_barred,
                    first_use=first_use,
                    first_helper_use=first_helper_use,
                    first_tool_use=first_tool_use,
                    end_use=end_use,
                )
            )
        return rows

    def _arc_row(self, arc: Arc) -> ArcRow:
        max_lag = NEVER if arc.max_lag is None else arc.max_lag
        return ArcRow(*extend(self._links, arc.before), arc.min_lag, max_lag, arc.release)

    def _arcs_from_fixed_successors(self) -> Iterator[Arc]:
        """A free operation must not end too long before a fixed one, even in its quickest mode."""
        operations = self.ticked.operations
        for arc in self.ticked.arcs:
            if (fixed := operations[arc.after].fixed) and arc.max_lag is not None:
                soonest_end = fixed.start - arc.max_lag
                for op in arc.before if arc.release < soonest_end else ():
                    yield Arc((), op, 0, None, soonest_end - operations[op].shortest)

    def _latest_ends(self) -> list[int]:
        ticked, latest = self.ticked, [NEVER] * len(self.ticked.operations)
        for job, last in zip(ticked.jobs, ticked.last_operations, strict=True):
            for op in last if job.deadline is not None else ():
                latest[op] = job.deadline or 0
        for arc in ticked.arcs:
            if fixed := ticked.operations[arc.after].fixed:
                for op in arc.before:
                    latest[op] = min(latest[op], fixed.start - arc.min_lag)
        return latest

    def _changeovers(self) -> tuple[Records, dict[int, int], dict[int, dict[int, int]]]:
        """Return the matrices and, by machine, where its own begins and its families' rows."""
        matrices, size = [table(ChangeoverRow, [])], 0
        known: dict[bytes, int] = {}
        first, named = {}, {}
        for machine in filter(self.ticked.has_changeovers, range(self.n_machines)):
            families, ticks, attended = self.ticked.changeover_table(machine)
            matrix = np.zeros(np.size(ticks), row_type(ChangeoverRow))
            matrix["duration"], matrix["attended"] = np.ravel(ticks), np.ravel(attended)
            first[machine] = known.setdefault(matrix.tobytes(), size)
            if first[machine] == size:
                matrices.append(matrix)
                size += len(matrix)
            named[machine] = {family: row for row, family in enumerate(families)}
        return np.concatenate(matrices).view(row_type(ChangeoverRow)), first, named

    def _resource_rules(
        self, first_changeover: dict[int, int], named: dict[int, dict[int, int]]
    ) -> list[ResourceRules]:
        ticked, rows = self.ticked, []
        past_loads: dict[int, int] = defaultdict(int)
        for worker, ticks in ticked.past_changeovers:
            past_loads[worker] += ticks
        for resource, calendar in enumerate(self.calendars):
            is_machine = resource < self.n_machines
            capacity = ticked.capacities[resource]
            family = ticked.set_up_for[resource] if is_machine else NONE
            rows.append(
                ResourceRules(
                    capacity=capacity,
                    longest_window=max((b - a for a, b in calendar.windows), default=NEVER),
                    first_changeover=first_changeover.get(resource, NONE),
                    n_family_rows=len(named.get(resource, ())) + 1,
                    initial_family=family,
                    initial_row=_family_row(named.get(resource, {}), family),
                    past_load=past_loads[resource - self.n_machines] * (not is_machine),
                )
            )
        return rows

    def _initial_runs(self, named: dict[int, dict[int, int]]) -> Records:
        operations = self.ticked.operations
        rows = [RunRow(batch_head=op) for op in range(len(operations))]
        batches = defaultdict(list)
        for op, operation in enumerate(operations):
            if operation.fixed:
                batches[operation.fixed.batch if operation.fixed.batch >= 0 else -1 - op].append(op)
        for members in batches.values():
            operation = operations[members[0]]
            assert operation.fixed
            machine, worker, start, end, *_ = operation.fixed
            for op, next_member in pairwise([*members, NONE]):
                rows[op] = RunRow(
                    batch_head=members[0],
                    next_member=next_member,
                    machine=machine,
                    worker=worker,
                    start=start,
                    end=end,
                    n_members=len(members),
                    duration=dict(dict(operation.choices())[machine])[worker],
                    family_row=_family_row(named.get(machine, {}), operation.family),
                    holds_resources=not operation.has_begun,
                )
        return table(RunRow, rows)

    def _initial_uses(self, ops: list[OpRules]) -> tuple[Records, Ints]:
        """Return the uses with the resources that are known already, and their units."""
        uses = table(UseRow, [UseRow()]).repeat(ops[-1].end_use)
        resources, units = uses["resource"], np.ones(len(uses), np.int64)
        for row, operation in zip(ops, self.ticked.operations, strict=True):
            for use, (tool, count) in enumerate(operation.tools, row.first_tool_use):
                resources[use], units[use] = self.first_tool + tool, count
            if fixed := operation.fixed:
                resources[row.first_use + MACHINE_USE] = fixed.machine
            if fixed and fixed.worker != NONE:
                people = resources[row.first_use + FIRST_INTERVENTION_USE : row.first_tool_use]
                people = people.reshape(1 + len(fixed.helpers), -1)
                people[0] = (operation.handover and fixed.attendants) or fixed.worker
                people[1:].T[:] = fixed.helpers
                people += self.n_machines
        return uses, units

    def _type_rules(self, examples: list[TickedOperation]) -> Iterator[TypeRules]:
        demand = self._demand() if Feature.HELPERS in self.ticked.features else {}

        @cache
        def eligible(role: tuple[int, ...]) -> tuple[int, int]:
            return extend(self._links, sorted(role, key=demand.__getitem__))

        for operation in examples:
            first_role, end_role = extend(self._roles, list(map(eligible, operation.helpers)))
            if operation.helpers:
                self._roles.append(eligible(tuple(sorted(operation.workers))))
            yield TypeRules(
                family=operation.family,
                batch_key=NONE if operation.fixed else operation.batch_key,
                max_batch=operation.max_batch,
                extra_time=operation.extra_time,
                handover=operation.handover,
                can_pause=operation.can_pause,
                first_role=first_role,
                end_role=end_role,
            )

    def _demand(self) -> dict[int, float]:
        """Return each worker's load if all work were shared evenly among those who are eligible."""
        demand: dict[int, float] = defaultdict(float)
        for operation, count in Counter(self.ticked.operations).items():
            attended = sum(end - start for start, end in operation.spans(operation.shortest))
            for role in (operation.workers, *operation.helpers):
                for worker in role:
                    demand[worker] += count * attended / len(role)
        return demand


def _first_entries(shop: Shop, resources: list[ResourceRules]) -> Ints:
    slots = np.diff([*shop.resources["first_slot"], shop.n_slots])
    # Each run can bring two steps in a load profile.
    per_slot = [2 if row.capacity > 1 else row.first_changeover != NONE for row in resources]
    return np.cumsum([0, *(slots * per_slot), *slots], dtype=np.int64)


def _tails(ticked: TickedInstance) -> Ints:
    tails, shortest = [0] * len(ticked.operations), [op.shortest for op in ticked.operations]
    for arc in reversed(ticked.arcs):
        for op in arc.before:
            if arc.is_precedence and ticked.job_of[op] == ticked.job_of[arc.after]:
                tails[op] = max(tails[op], arc.min_lag + shortest[arc.after] + tails[arc.after])
    return np.array(tails, np.int64)


def _tightest_gaps(ticked: TickedInstance) -> Records:
    operations, rows = ticked.operations, [GapRow()] * len(ticked.operations)
    gaps = [
        (arc.max_lag - arc.min_lag, arc.before[0], arc.after, arc.min_lag)
        for arc in ticked.arcs
        if arc.max_lag is not None and arc.is_precedence and len(arc.before) == 1
    ]
    for slack, op, after, min_lag in sorted(gaps):
        is_open = rows[op].successor == rows[after].predecessor == NONE
        if is_open and not (operations[op].fixed or operations[after].fixed):
            rows[op] = GapRow(after, min_lag, slack, rows[op].predecessor)
            rows[after] = rows[after]._replace(predecessor=op)
    return table(GapRow, rows)


def _family_row(named: dict[int, int], family: int) -> int:
    return named.get(family, len(named))


def _may_deadlock(ticked: TickedInstance) -> bool:
    """Whether the arcs would have a cycle if all operations of each batch key were one."""
    nodes = [
        op if own.fixed or own.batch_key < 0 else -1 - own.batch_key
        for op, own in enumerate(ticked.operations)
    ]
    before: dict[int, set[int]] = defaultdict(set)
    for arc in ticked.arcs if min(nodes) < 0 else ():
        before[nodes[arc.after]].update(nodes[other] for other in arc.before)
    try:
        TopologicalSorter(before).prepare()
    except CycleError:
        return True
    return False
