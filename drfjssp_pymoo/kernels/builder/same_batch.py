"""Runs that must hold the same jobs.

Of the operations that `same_batch_as` ties together, the first is the *leader* and the others are
*tied* to it; fixed ones always lead. A search decides who shares the leader's run. The builder then
regroups the tied operations to match, or counts a violation.
"""

from drfjssp_pymoo.kernels.builder.booking import remove_with_successors
from drfjssp_pymoo.kernels.builder.queue import push
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import join, leave, type_rules
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine

MAX_REGROUPINGS = 3
"""How often one build may move an operation for this rule. Once is usual; the limit ends cycles."""


@routine
def leading_run(builder: Builder, op: int) -> int:
    """The head of the run that the operation's own must match; NONE if that is not booked."""
    row = builder.rules.ops[op]
    if row.first_leader == row.end_leader:
        return NONE
    leader = builder.runs[builder.rules.links[row.first_leader]]
    return leader.batch_head if leader.is_booked else NONE


@routine
def regroup(builder: Builder, head: int) -> None:
    """Give a removed run the jobs of its leader's. Those that it takes in may not be ready."""
    runs, ops, marks = builder.runs, builder.rules.ops, builder.job_marks
    leader = leading_run(builder, head)
    if leader == NONE:
        _send_misplaced_away(builder, head)
        return
    wanted, member = _mark_jobs(builder, leader), head
    while member != NONE:
        own, member = member, runs[member].next_member
        if marks[ops[own].job] >= wanted:
            marks[ops[own].job] = wanted + 1
        else:
            _send_away(builder, own)
    member = leader
    while member != NONE:
        if marks[ops[member].job] == wanted:
            marks[ops[member].job] = wanted + 1
            op = _counterpart(builder, head, member)
            if op != NONE and runs[op].batch_head != leader:
                _take_in(builder, head, op)
        member = runs[member].next_member


@routine
def can_be_matched(builder: Builder, head: int) -> bool:
    """Whether each operation that is tied to a member could share a run with all these jobs."""
    rules, runs, member = builder.rules, builder.runs, head
    while member != NONE:
        for tied in rules.links[rules.ops[member].first_tied : rules.ops[member].end_tied]:
            other, seen, n_jobs = head, _mark_jobs(builder, head), 0
            while other != NONE:
                job = rules.ops[other].job
                if job != rules.ops[tied].job and _counterpart(builder, tied, other) == NONE:
                    return False
                n_jobs += builder.job_marks[job] == seen
                builder.job_marks[job], other = seen + 1, runs[other].next_member
            if n_jobs > type_rules(builder, tied).max_batch:
                return False
        member = runs[member].next_member
    return True


@routine
def breaks_same_batch(builder: Builder, head: int) -> bool:
    """Whether a run that is about to be booked differs from one that will not be regrouped."""
    rules, member = builder.rules, head
    while member != NONE:
        row = rules.ops[member]
        for link in range(row.first_leader, row.end_tied):
            other = rules.links[link]
            stays = link < row.end_leader or not _may_regroup(builder, other)
            if stays and _differs(builder, head, other):
                return True
        member = builder.runs[member].next_member
    return False


@routine
def remove_unmatched(builder: Builder, head: int) -> None:
    """Take out the runs that are tied to one that has just been booked, unless they match it."""
    rules, runs, member = builder.rules, builder.runs, head
    while member != NONE:
        for tied in rules.links[rules.ops[member].first_tied : rules.ops[member].end_tied]:
            was_broken = runs[tied].is_booked > 0 and runs[runs[tied].batch_head].violation > 0
            is_due = runs[tied].batch_head != head and (was_broken or _differs(builder, head, tied))
            if is_due and _may_regroup(builder, tied):
                builder.op_notes[tied].regroupings += 1
                remove_with_successors(builder, tied)
        member = runs[member].next_member


@routine
def _may_regroup(builder: Builder, op: int) -> bool:
    return builder.op_notes[op].regroupings < MAX_REGROUPINGS


@routine
def _mark_jobs(builder: Builder, head: int) -> int:
    """Give a run's jobs a new mark, and return it. The number after it is free for ticking off."""
    builder.counters[0].job_mark += 2
    mark, member = builder.counters[0].job_mark, head
    while member != NONE:
        builder.job_marks[builder.rules.ops[member].job] = mark
        member = builder.runs[member].next_member
    return mark


@routine
def _differs(builder: Builder, head: int, op: int) -> bool:
    """Whether an operation is booked, and in a run of other jobs than this one."""
    if not builder.runs[op].is_booked:
        return False
    other = builder.runs[op].batch_head
    return not (_has_all_jobs(builder, head, other) and _has_all_jobs(builder, other, head))


@routine
def _has_all_jobs(builder: Builder, head: int, other: int) -> bool:
    mark = _mark_jobs(builder, head)
    while other != NONE and builder.job_marks[builder.rules.ops[other].job] == mark:
        other = builder.runs[other].next_member
    return other == NONE


@routine
def _send_misplaced_away(builder: Builder, head: int) -> None:
    """Where the head has no leader, no member stays whose own leader has other jobs."""
    member = builder.runs[head].next_member
    while member != NONE:
        leader = leading_run(builder, member)
        if leader != NONE and _differs(builder, head, leader):
            _send_away(builder, member)
            member = head
        member = builder.runs[member].next_member


@routine
def _counterpart(builder: Builder, op: int, leader: int) -> int:
    """In the job of `leader`, what may share a run with `op`: best one that is tied to it."""
    rules, key = builder.rules, type_rules(builder, op).batch_key
    row = rules.ops[leader]
    for tied in rules.links[row.first_tied : row.end_tied]:
        if type_rules(builder, tied).batch_key == key != NONE:
            return tied
    for other in range(rules.jobs[row.job].first_op, rules.jobs[row.job].end_op):
        if type_rules(builder, other).batch_key == key != NONE and other != leader:
            return other
    return NONE


@routine
def _send_away(builder: Builder, member: int) -> None:
    leave(builder, member)
    push(builder, member)


@routine
def _take_in(builder: Builder, head: int, op: int) -> None:
    is_full = builder.runs[head].n_members == type_rules(builder, head).max_batch
    if is_full or not _may_regroup(builder, op):
        return
    builder.op_notes[op].regroupings += 1
    remove_with_successors(builder, op)
    rest = leave(builder, op)
    if rest != NONE:
        push(builder, rest)
    join(builder, head, op)
    rules = builder.rules
    for other in range(len(rules.ops) * rules.may_deadlock):  # a cycle shows only in removed runs
        row = rules.ops[other]
        if not builder.runs[other].is_booked:
            for successor in rules.links[row.first_successor : row.end_successor]:
                remove_with_successors(builder, successor)
