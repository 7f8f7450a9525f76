"""What the builder is asked for, what it has booked, and its buffers."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.builder.rules import NONE, Rules
from drfjssp_pymoo.kernels.tables import (
    NEVER,
    Floats,
    Ints,
    Records,
    Shop,
    sparse_zeros,
    table,
    zeros,
)
from drfjssp_pymoo.kernels.timeline import Timelines, new_timelines

ANY = -2
"""As a requested machine or worker: whichever suits best."""


class PlacementRequest(NamedTuple):
    """How an operation is to be placed. In a batch, the head's request counts.

    What cannot be met is given up in turn: finish delay and attendants, then worker, then machine.
    """

    priority: float = 0.0  # of the runs that are ready, the one with the lowest goes next
    machine: int = ANY
    worker: int = ANY
    names_attendants: bool = False  # and helpers; if not, whoever is available first does it
    follower: int = NONE  # joins the batch at its turn, if it is ready and there is room
    not_before: int = 0
    start_delay: int = 0  # by how much to put off its earliest start
    finish_delay: int = 0  # by how much to put off its last intervention
    gives_way: bool = False  # it is meant to be late, so that counts as no loss
    may_switch: bool = False  # if it would end after `end`, any machine and workers may do
    # The next three go with that flag.
    leeway: int = 0  # by how much it may pass `end`
    keeps_wait: bool = False  # a last intervention that can wait is put off until `end`
    insists: bool = False  # in place of switching, it stands in; see `loop.build_afresh`
    finds_delays: bool = False  # the builder works out the delays that reach `start` and `end`
    start: int = 0  # only those flags make the builder read these
    end: int = 0


class BuildOptions(NamedTuple):
    """How `build` goes about its work. With the defaults it does just as the requests say."""

    max_pushes: int = 0  # the two kinds of `displacement` stop once they have removed so many
    max_evictions: int = 0
    max_loss: int = NEVER  # it gives up once a run's jobs lose this much more than any run gains
    block_slack: int = NONE  # gaps with at most this slack tie `blocks` together
    max_machines: int = NEVER  # of a larger pool, a run tries only `candidates`
    max_workers: int = NEVER


class RunRow(NamedTuple):
    """An operation's place. The fields from `n_members` on are kept for a run's head alone."""

    batch_head: int
    next_member: int = NONE
    is_booked: bool = False
    machine: int = NONE
    worker: int = NONE
    start: int = 0
    end: int = 0
    ready: int = 0  # the earliest start that its arcs allowed when it was booked
    booking_index: int = 0  # it grows with each operation that is booked
    n_members: int = 1
    duration: int = 0  # of its mode, for one member
    start_delay: int = 0  # the two delays that it was placed with
    finish_delay: int = 0
    family_row: int = 0
    holds_resources: bool = True  # not if it fits nowhere, or has begun
    has_changeover: bool = False  # `changeover` has been worked out, even if it is 0
    changeover: int = 0
    changeover_violation: int = 0  # a fixed run's changeover that has no room
    violation: int = 0  # of gaps, deadlines and the rules on people, or from fitting nowhere


class UseRow(NamedTuple):
    """A run holds this resource from `start` to `end`, and adds `load` ticks to its load."""

    resource: int = NONE
    start: int = 0
    end: int = 0
    load: int = 0


MACHINE_USE, CHANGEOVER_USE, FIRST_INTERVENTION_USE = range(3)
"""The order of a run's uses. The changeover's is that of the worker who attends it. After the
interventions come the helpers and the tools."""


class FitRow(NamedTuple):
    """A place that a run could take."""

    choice: int
    worker: int
    duration: int
    start: int
    end: int
    changeover: int
    attended_changeover: int
    cost: float
    next_start: int  # from then on, other helpers may do better than those that were tried


class StaffingRow(NamedTuple):
    """The run for which helpers are being chosen."""

    head: int
    start: int
    wait: int  # of its last intervention
    may_wait: bool
    next_wait: int  # to try, if there are too few


class HelperNotes(NamedTuple):
    """A worker as a possible helper of that run."""

    matching: int  # the next three hold if this equals its namesake in `Counters`
    role: int  # NONE if they have none
    start: int  # they cannot help before the start and the wait have reached these
    wait: int
    path: int  # likewise for the next one
    reached_from: int  # the role that they would take


class EntryRow(NamedTuple):
    """In a machine's sequence, a run's start and head. In a load profile, a step."""

    time: int
    value: int


class ResourceNotes(NamedTuple):
    is_changed: bool
    n_vacated: int  # uses that the move has taken out and not replaced
    longest_use: int  # that has ever been committed
    cannot_start: int  # these two hold for the run at hand if they equal `Counters.stamp`
    cannot_attend: int


class OpNotes(NamedTuple):
    """Which of the builder's lists an operation is on, and what the rules have asked of it."""

    is_queued: bool
    is_stale: bool
    is_changed: bool
    has_displaced: bool
    postponed_until: int  # 0 until a successor has sent it back
    postponements: int  # how often it has sent its predecessors back
    regroupings: int  # how often `same_batch` has moved it


class CompletionRow(NamedTuple):
    end: int


class Totals(NamedTuple):
    """Sums over what is booked."""

    n_booked: int
    violation: int
    changeover_time: int
    horizon: int  # nothing booked or blocked ends later
    booking_index: int


class Counters(NamedTuple):
    """The lengths of the builder's lists, and what is known of the run at hand."""

    n_queued: int
    n_removed: int
    n_stale: int
    n_changed_ops: int
    n_last_changed_ops: int
    n_changed_resources: int
    n_pushed: int  # these four count from the start of `build`
    n_evicted: int
    loss: int
    gain: int
    next_turn: int  # NONE, or the run that goes before all that are queued
    stamp: int
    required_worker: int
    required_machine: int
    matching: int  # these three grow, so that older notes need no clearing
    path: int
    job_mark: int
    is_sampling: bool  # only `candidates` are tried
    has_skipped: bool  # which has left some out
    listed_mode: int  # the first of the pool that `modes_to_try` is from
    n_listed_modes: int
    is_mixed: bool  # its members are of several types


TRIED, BEST = range(2)
"""The rows of `Builder.fits`, `fit_attendants` and `fit_helpers`."""


class Snapshot(NamedTuple):
    """A whole schedule, as `BuilderTables.placements` reads it."""

    runs: Records
    uses: Records


class Committed(NamedTuple):
    """The fields of `Builder` that a rollback restores."""

    runs: Records
    uses: Records
    timelines: Timelines
    entries: Records
    end_entries: Ints
    loads: Floats
    completions: Records
    totals: Records


class Builder(NamedTuple):
    """One thread's schedule. Routines take it `by_reference`."""

    shop: Shop
    rules: Rules
    # The inputs.
    requests: Records  # by operation
    requested_attendants: Ints  # by use: ANY or a worker
    prices: Floats  # by resource: what a tick of it adds to the cost of a place
    changeover_price: Floats  # likewise; one number
    options: Records  # one row
    targets: Ints  # by job: until when it may end at no cost
    # The schedule.
    runs: Records  # by operation
    uses: Records
    timelines: Timelines
    entries: Records  # of the `sorted_lists`
    end_entries: Ints  # by list
    loads: Floats  # by resource
    completions: Records  # by job, as last measured
    totals: Records  # one row
    committed: Committed
    # The buffers.
    counters: Records  # one row
    op_notes: Records
    resource_notes: Records
    queue: Ints  # a heap of heads
    removed: Ints  # operations that were taken out and are not yet queued
    stale: Ints  # heads whose predecessor on their machine has gone
    changed_ops: Ints
    changed_resources: Ints
    terms: Records  # one row: the request being placed, less what has been given up
    choices_to_try: Ints
    modes_to_try: Ints
    fits: Records
    fit_attendants: Ints
    fit_helpers: Ints
    staffing: Records  # one row
    helper_notes: Records  # by worker
    role_queue: Ints
    job_marks: Ints  # by job
    next_op: Ints  # by branch
    last_of_key: Ints  # by batch key


def new_builder(shop: Shop, rules: Rules) -> Builder:
    n_ops, n_resources = len(shop.ops), len(shop.resources)
    max_spans = int((shop.op_types["end_span"] - shop.op_types["first_span"]).max())
    max_roles = 1 + int((rules.op_types["end_role"] - rules.op_types["first_role"]).max())
    current, committed = (
        Committed(
            runs=rules.initial_runs.copy(),
            uses=rules.initial_uses.copy(),
            timelines=new_timelines(shop),
            entries=sparse_zeros(EntryRow, rules.first_entries[n_lists]),
            end_entries=rules.first_entries[:n_lists].copy(),
            loads=np.zeros(n_resources),
            completions=zeros(CompletionRow, len(rules.jobs)),
            totals=zeros(Totals, 1),
        )
        for n_lists in (2 * n_resources, n_resources)  # a rollback leaves the index of uses alone
    )
    return Builder(
        shop=shop,
        rules=rules,
        requests=zeros(PlacementRequest, n_ops),
        requested_attendants=np.full(len(rules.initial_uses), ANY, np.int64),
        prices=np.zeros(n_resources),
        changeover_price=np.zeros(1),
        targets=np.zeros(len(rules.jobs), np.int64),
        options=table(BuildOptions, [BuildOptions()]),
        **current._asdict(),
        committed=committed,
        counters=zeros(Counters, 1),
        op_notes=zeros(OpNotes, n_ops),
        resource_notes=zeros(ResourceNotes, n_resources),
        queue=np.zeros(n_ops, np.int64),
        removed=np.zeros(n_ops, np.int64),
        stale=np.zeros(n_ops, np.int64),
        changed_ops=np.zeros(n_ops, np.int64),
        changed_resources=np.zeros(n_resources, np.int64),
        terms=zeros(PlacementRequest, 1),
        choices_to_try=np.zeros(shop.n_machines + 1, np.int64),
        modes_to_try=np.zeros(shop.n_workers + 1, np.int64),
        fits=zeros(FitRow, 2),
        fit_attendants=np.zeros((2, max(1, max_spans)), np.int64),
        fit_helpers=np.zeros((2, max_roles), np.int64),
        staffing=zeros(StaffingRow, 1),
        helper_notes=zeros(HelperNotes, shop.n_workers),
        role_queue=np.zeros(max_roles, np.int64),
        job_marks=np.zeros(len(rules.jobs), np.int64),
        next_op=np.zeros(len(shop.jobs), np.int64),
        last_of_key=np.zeros(rules.n_batch_keys, np.int64),
    )
