"""From a wide instance in ticks to the builder's tables."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels.builder.barred import barred_workers, same_worker_groups
from drfjssp_pymoo.kernels.builder.rules import (
    NONE,
    ChangeoverRow,
    JobRules,
    OpRules,
    ResourceRules,
    Rules,
    TypeRules,
)
from drfjssp_pymoo.kernels.builder.state import RunRow
from drfjssp_pymoo.kernels.packing import Packer, extend, job_row
from drfjssp_pymoo.kernels.tables import NEVER, Ints, JobRow, Records, Shop, row_type, table
from drfjssp_pymoo.model.features import PLAIN, Feature, listed_features
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import TickedInstance, TickedJob, TickedOperation

# Time off shift is written into the timelines for as long as most plans last. A full day then
# becomes one busy span, which a search for a gap passes in one step.
_WEEKS_AFTER_LAST_RELEASE, _MOST_WEEKS_UNROLLED = 2, 6


SUPPORTED = PLAIN | {
    *(Feature.BRANCHES, Feature.JOB_ORDER, Feature.MIN_GAP, Feature.MAX_GAP, Feature.DEADLINES),
    *(Feature.BATCHES, Feature.CHANGEOVERS, Feature.CAPACITY, Feature.NO_MACHINE),
    *(Feature.HANDOVER, Feature.SAME_WORKER, Feature.OTHER_WORKER),
    *(Feature.PAUSES, Feature.MACHINE_SHIFTS),
}


def pack_wide(ticked: TickedInstance) -> tuple[Shop, Rules]:
    if unknown := ticked.features - SUPPORTED:
        raise InputError(f"the decoder does not know {listed_features(unknown)}")
    packer = _WidePacker(ticked)
    shop = packer.shop()
    return shop, packer.rules(shop)


def n_attendants(operation: TickedOperation) -> int:
    """How many entries the operation has in arrays of attendants."""
    return len(operation.spans(0)) if operation.handover else 0


class _WidePacker(Packer):
    def __init__(self, ticked: TickedInstance) -> None:
        super().__init__(ticked)
        self._links: list[int] = []
        self._job_of = [number for number, job in enumerate(ticked.jobs) for _ in job.operations]
        self._first_ops: list[int] = np.cumsum(
            [0, *(len(j.operations) for j in ticked.jobs)]
        ).tolist()
        self._last_ops = [
            [first + p for p in sorted({*range(len(job.operations))}.difference(*job.predecessors))]
            for first, job in zip(self._first_ops, ticked.jobs, strict=False)
        ]
        self._unrolled_until = ticked.now
        if ticked.week and Feature.PAUSES not in ticked.features:  # pauses span time off shift
            week = ticked.grid.up(ticked.instance.week)
            last_release = max(ticked.now, *(job.release for job in ticked.jobs))
            self._unrolled_until = min(
                last_release + _WEEKS_AFTER_LAST_RELEASE * week,
                ticked.now + _MOST_WEEKS_UNROLLED * week,
            )

    def chain_lengths(self, job: TickedJob) -> list[int]:
        """A branch goes on as long as each operation follows the one before it in the job."""
        firsts = [p for p, before in enumerate(job.predecessors) if p - 1 not in before]
        return [end - first for first, end in pairwise([*firsts, len(job.operations)])]

    def blocked(self) -> list[Sequence[TickSpan]]:
        first, last = self.ticked.now, self._unrolled_until
        blocked: list[Sequence[TickSpan]] = []
        for calendar in self.calendars:
            shifts = calendar.shifts_between(first, last) if last > first else []
            bounds = [first, *(min(max(t, first), last) for span in shifts for t in span), last]
            off = [(a, b) for a, b in zip(bounds[::2], bounds[1::2], strict=True) if a < b]
            blocked.append(merged([*calendar.blocked, *off]))
        return blocked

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
        resources, n_marks = self._resource_rules(shop, first_changeover, named)
        ops = self._op_rules(op_types)
        job_rules = [JobRules(*extend(self._links, last)) for last in self._last_ops]
        jobs = [
            job_row(job, *own)
            for job, own in zip(ticked.jobs, pairwise(self._first_ops), strict=True)
        ]
        blocked_ends = [calendar.blocked[-1][1] for calendar in self.calendars if calendar.blocked]
        return Rules(
            jobs=table(JobRow, jobs),
            job_rules=table(JobRules, job_rules),
            ops=table(OpRules, ops),
            op_types=table(TypeRules, map(_type_rules, examples)),
            resources=table(ResourceRules, resources),
            links=np.array(self._links, np.int64),
            family_rows=np.array(family_rows, np.int64),
            changeovers=changeovers,
            initial=self._initial(named),
            initial_attendants=self._initial_attendants(),
            past_changeovers=sum(ticks for _, ticks in ticked.past_changeovers),
            n_marks=n_marks,
            n_batch_keys=1 + max(operation.batch_key for operation in examples),
            now=ticked.now,
            last_blocked=max([ticked.now, *blocked_ends]),
            unrolled_until=self._unrolled_until,
        )

    def _op_rules(self, op_types: list[int]) -> list[OpRules]:
        ticked, links = self.ticked, self._links
        predecessors = [
            own or [op for job in ticked.jobs[number].after_jobs for op in self._last_ops[job]]
            for own, number in zip(ticked.predecessors, self._job_of, strict=True)
        ]
        successors: list[list[int]] = [[] for _ in predecessors]
        for op, before in enumerate(predecessors):
            for other in before:
                successors[other].append(op)
        groups = same_worker_groups(ticked)
        cannot_start, cannot_attend = barred_workers(ticked, groups)
        rows, first_attendant = [], 0
        for op, operation in enumerate(ticked.operations):
            first_predecessor, end_predecessor = extend(links, predecessors[op])
            first_successor, end_successor = extend(links, successors[op])
            first_same, end_same = extend(links, [other for other in groups[op] if other != op])
            first_other, end_other = extend(links, ticked.other_worker[op])
            first_barred, _ = extend(links, sorted(cannot_start[op] - cannot_attend[op]))
            first_absent, end_barred = extend(links, sorted(cannot_attend[op]))
            rows.append(
                OpRules(
                    job=self._job_of[op],
                    op_type=op_types[op],
                    release=ticked.jobs[self._job_of[op]].release,
                    latest_end=self._latest_end(op, successors[op]),
                    is_first=not ticked.predecessors[op],
                    first_predecessor=first_predecessor,
                    end_predecessor=end_predecessor,
                    first_successor=first_successor,
                    end_successor=end_successor,
                    first_same=first_same,
                    end_same=end_same,
                    first_other=first_other,
                    end_other=end_other,
                    first_barred=first_barred,
                    first_absent=first_absent,
                    end_barred=end_barred,
                    first_attendant=first_attendant,
                )
            )
            first_attendant += n_attendants(operation)
        return rows

    def _latest_end(self, op: int, successors: Iterable[int]) -> int:
        deadline = self.ticked.jobs[self._job_of[op]].deadline
        later = [self.ticked.operations[other] for other in successors]
        limits = [other.fixed.start - other.min_gap for other in later if other.fixed]
        is_last = op in self._last_ops[self._job_of[op]]
        return min([*limits, deadline if is_last and deadline is not None else NEVER])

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
        self, shop: Shop, first_changeover: dict[int, int], named: dict[int, dict[int, int]]
    ) -> tuple[list[ResourceRules], int]:
        ticked, rows, n_marks = self.ticked, [], 0
        past_loads: dict[int, int] = defaultdict(int)
        for worker, ticks in ticked.past_changeovers:
            past_loads[worker] += ticks
        slots = np.diff([*shop.resources["first_slot"], shop.n_slots])
        for resource, calendar in enumerate(self.calendars):
            is_machine = resource < self.n_machines
            capacity = ticked.capacity[resource] if is_machine else 1
            family = ticked.set_up_for[resource] if is_machine else NONE
            rows.append(
                ResourceRules(
                    capacity=capacity,
                    longest_window=max((b - a for a, b in calendar.windows), default=NEVER),
                    first_changeover=first_changeover.get(resource, NONE),
                    n_family_rows=len(named.get(resource, ())) + 1,
                    initial_family=family,
                    initial_row=_family_row(named.get(resource, {}), family),
                    first_mark=n_marks,
                    past_load=past_loads[resource - self.n_machines] * (not is_machine),
                )
            )
            if capacity > 1 or resource in first_changeover:
                n_marks += 2 * int(slots[resource])  # each run can bring two steps in the load
        return rows, n_marks

    def _initial(self, named: dict[int, dict[int, int]]) -> Records:
        operations = self.ticked.operations
        rows = [RunRow(leader=op) for op in range(len(operations))]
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
                    leader=members[0],
                    next_member=next_member,
                    machine=machine,
                    worker=worker,
                    start=start,
                    end=end,
                    n_members=len(members),
                    duration=dict(dict(operation.choices())[machine])[worker],
                    family_row=_family_row(named.get(machine, {}), operation.family),
                )
        return table(RunRow, rows)

    def _initial_attendants(self) -> Ints:
        attendants: list[int] = []
        for operation in self.ticked.operations:
            fixed, count = operation.fixed, n_attendants(operation)
            own: Sequence[int] = (fixed.attendants or [fixed.worker] * count) if fixed else ()
            attendants += own[:count] or [NONE] * count
        return np.array(attendants, np.int64)


def _family_row(named: dict[int, int], family: int) -> int:
    return named.get(family, len(named))


def _type_rules(operation: TickedOperation) -> TypeRules:
    return TypeRules(
        family=operation.family,
        batch_key=NONE if operation.fixed else operation.batch_key,
        max_batch=operation.max_batch,
        extra_time=operation.extra_time,
        handover=operation.handover,
        can_pause=operation.can_pause,
        min_gap=operation.min_gap,
        max_gap=NEVER if operation.max_gap is None else operation.max_gap,
    )
