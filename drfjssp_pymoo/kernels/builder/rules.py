"""The tables that the builder has beside the `Shop`. They never change."""

from typing import NamedTuple

from drfjssp_pymoo.kernels.tables import NEVER, Ints, Records

NONE = -1
"""No operation, machine, worker or family."""


class OpRules(NamedTuple):
    """One operation's ties to others. The ranges are in `Rules.links`."""

    job: int
    op_type: int
    release: int  # of its job
    latest_end: int  # by a deadline or a fixed successor; NEVER if there is none
    first_arc: int  # this range is in `Rules.arcs`
    end_arc: int
    first_predecessor: int
    end_predecessor: int
    first_successor: int
    end_successor: int
    first_same: int  # operations that its worker must start too, directly or by way of others
    end_same: int
    first_other: int  # operations with which it may share no worker
    end_other: int
    first_same_machine: int  # operations that its machine must do too, likewise
    end_same_machine: int
    first_leader: int  # operations whose runs its own must match in their jobs
    end_leader: int
    first_tied: int  # operations that have it as their leader; this range follows that one
    end_tied: int
    first_barred: int  # resources that the rules on partners leave no way to start it
    first_absent: int  # from here on in that range, workers who may not even attend it
    end_barred: int
    first_use: int  # this range is in `Builder.uses`
    first_helper_use: int  # within it: role after role, a use for each intervention
    first_tool_use: int
    end_use: int


class TypeRules(NamedTuple):
    """The fields of `TickedOperation` of the same names."""

    family: int
    batch_key: int  # NONE if it runs alone
    max_batch: int
    extra_time: int
    handover: bool
    can_pause: bool
    first_role: int  # its helpers' roles in `Rules.roles`; that of its worker follows them
    end_role: int


class ArcRow(NamedTuple):
    """The fields of `model.ticked.Arc`. The arcs into an operation stand together."""

    first_before: int  # in `Rules.links`
    end_before: int
    min_lag: int
    max_lag: int  # NEVER if there is none
    release: int


class GapRow(NamedTuple):
    """The tightest `max_gap` from an operation to a successor. Such gaps form chains."""

    successor: int = NONE
    min_lag: int = 0
    slack: int = NEVER  # from the least lag to the most
    predecessor: int = NONE  # the operation that has this one as its successor


class JobRules(NamedTuple):
    first_sink: int  # in `Rules.links`, its operations that no other of them follows
    end_sink: int


class ResourceRules(NamedTuple):
    capacity: int
    longest_window: int  # NEVER if it is always on shift
    first_changeover: int  # where its square matrix begins; NONE if it has no changeovers
    n_family_rows: int  # the last row and column stand for all families without their own
    initial_family: int  # what it is set up for at time 0, or NONE
    initial_row: int
    past_load: int  # the changeovers that a worker attended before `now`


class ChangeoverRow(NamedTuple):
    duration: int
    attended: bool


class Rules(NamedTuple):
    """Each table has the same rows as its namesake in `Shop`, except that `jobs` are whole jobs."""

    jobs: Records  # of JobRow
    job_rules: Records
    ops: Records
    arcs: Records
    gaps: Records  # by operation
    op_types: Records
    resources: Records
    links: Ints
    roles: Records  # ranges of `links` with those who are eligible, the least needed first
    first_entries: Ints  # by list of `sorted_lists`, and then the end of the last
    tails: Ints  # by operation: the least time from its end to its job's completion
    users: Ints  # by use: its operation
    units: Ints  # by use: how much of a capacity it takes
    family_rows: Ints  # by choice: the type's row in that machine's matrix of changeovers
    changeovers: Records
    initial_runs: Records  # before anything is booked, with the fixed runs' places
    initial_uses: Records  # likewise, with their resources
    past_changeovers: int  # the ticks of those before fixed runs that start by `now`
    n_batch_keys: int
    has_same_batch: bool
    min_slack: int  # of all `gaps`
    may_deadlock: bool  # some batches could wait for each other
    now: int
    last_blocked: int  # when all downtime and fixed work is over
    unrolled_until: int  # from `now` until then, the timelines hold the time off shift too
