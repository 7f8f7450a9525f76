"""What the builder is asked for, what it has booked, and its buffers."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.builder.rules import NONE, Rules
from drfjssp_pymoo.kernels.tables import NEVER, Floats, Ints, Records, Shop, zeros
from drfjssp_pymoo.kernels.timeline import Timelines, new_timelines

ANY = -2
"""As a wish for a machine or worker: whichever suits best."""
KEYS_PER_TICK = 16
"""Where keys are starts. The room between them lets a search shuffle equal starts."""


class WishRow(NamedTuple):
    """How an operation is to be placed. In a batch, the leader's wish counts."""

    key: int = 0  # of the runs that are ready, the one with the lowest goes next
    machine: int = ANY
    worker: int = ANY
    follower: int = NONE  # the next operation that would join its batch
    not_before: int = 0
    ends_by: int = NEVER  # if it would end later as wished, any machine and worker may do
    wait: int = 0  # by how much to put off its earliest start
    hold: int = 0  # by how much to put off its last intervention
    start: int = NONE  # if given, the builder finds the wait and hold that reach this span
    end: int = NONE
    postponements: int = 0  # how often it has sent its predecessors back


class RunRow(NamedTuple):
    """An operation's place. The fields from `n_members` on are kept for a run's leader alone."""

    leader: int  # the first member of its run
    next_member: int = NONE
    is_booked: bool = False
    machine: int = NONE
    worker: int = NONE
    start: int = 0
    end: int = 0
    rank: int = 0  # it grows with each operation that is booked
    n_members: int = 1
    duration: int = 0  # of its mode, for one member
    family_row: int = 0
    holds_resources: bool = True  # false if it fits nowhere
    is_settled: bool = False  # its changeover is worked out
    changeover: int = 0
    attended_changeover: int = 0
    booked_changeover: int = 0  # how much of that is on its worker's timeline
    changeover_excess: int = 0  # a fixed run's changeover that has no room
    excess: int = 0  # from gaps, deadlines, the rules on people, or fitting nowhere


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


class MarkRow(NamedTuple):
    """On a machine with changeovers a run's start and leader; with capacity, a step in its load."""

    time: int
    value: int


class ResourceState(NamedTuple):
    end_mark: int
    is_changed: bool
    cannot_start: int  # these two hold for the run at hand if they equal `Counters.stamp`
    cannot_attend: int


class OpFlags(NamedTuple):
    """Which of the builder's lists an operation is on."""

    is_queued: bool
    is_unsettled: bool
    is_changed: bool


class CompletionRow(NamedTuple):
    end: int


class Totals(NamedTuple):
    """Sums over what is booked."""

    n_booked: int
    excess: int
    changeover_time: int
    horizon: int  # nothing booked or blocked ends later
    rank: int


class Counters(NamedTuple):
    """The lengths of the builder's lists, and what is known of the run at hand."""

    n_queued: int
    n_unbooked: int
    n_unsettled: int
    n_changed_ops: int
    n_changed_resources: int
    first_rank: int  # runs with a lower rank were booked before the move at hand
    stamp: int
    required_worker: int
    is_mixed: bool  # its members are of several types
    changeover_price: float  # what a tick of changeover adds to the cost of a place


TRIED, BEST = range(2)
"""The rows of `Builder.fits` and `Builder.fit_attendants`."""


class Builder(NamedTuple):
    """One thread's partial schedule. Routines take it `by_reference`."""

    shop: Shop
    rules: Rules
    wishes: Records  # by operation
    wished_attendants: Ints  # ANY or a worker
    prices: Floats  # by resource: what a tick of it adds to the cost of a place
    placed: Records  # by operation
    attendants: Ints
    timelines: Timelines
    marks: Records
    resources: Records
    loads: Floats  # by resource
    totals: Records  # one row
    counters: Records  # one row
    flags: Records  # by operation
    queue: Ints  # a heap of leaders
    unbooked: Ints  # operations that were taken out and are not yet queued
    unsettled: Ints  # leaders whose predecessor on their machine has gone
    changed_ops: Ints  # what a search must copy to keep or undo a move
    changed_resources: Ints
    fits: Records
    fit_attendants: Ints
    completions: Records  # by job
    next_op: Ints  # by branch
    last_of_key: Ints  # by batch key


def new_builder(shop: Shop, rules: Rules) -> Builder:
    n_ops, n_resources = len(shop.ops), len(shop.resources)
    most_spans = int((shop.op_types["end_span"] - shop.op_types["first_span"]).max())
    return Builder(
        shop=shop,
        rules=rules,
        wishes=zeros(WishRow, n_ops),
        wished_attendants=np.full(len(rules.initial_attendants), ANY, np.int64),
        prices=np.zeros(n_resources),
        placed=rules.initial.copy(),
        attendants=rules.initial_attendants.copy(),
        timelines=new_timelines(shop),
        marks=zeros(MarkRow, rules.n_marks),
        resources=zeros(ResourceState, n_resources),
        loads=np.zeros(n_resources),
        totals=zeros(Totals, 1),
        counters=zeros(Counters, 1),
        flags=zeros(OpFlags, n_ops),
        queue=np.zeros(n_ops, np.int64),
        unbooked=np.zeros(n_ops, np.int64),
        unsettled=np.zeros(n_ops, np.int64),
        changed_ops=np.zeros(n_ops, np.int64),
        changed_resources=np.zeros(n_resources, np.int64),
        fits=zeros(FitRow, 2),
        fit_attendants=np.zeros((2, max(1, most_spans)), np.int64),
        completions=zeros(CompletionRow, len(rules.jobs)),
        next_op=np.zeros(len(shop.jobs), np.int64),
        last_of_key=np.zeros(rules.n_batch_keys, np.int64),
    )
