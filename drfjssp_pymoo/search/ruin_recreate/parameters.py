"""The tuning of the moves. It comes from regressions over random settings on generated labs."""

from typing import NamedTuple


class Parameters(NamedTuple):
    """Probabilities, unless said otherwise. Times are in mean durations."""

    # The weights of the moves.
    batch_move: float = 0.55
    run_move: float = 0.2
    job_move: float = 0.09
    priority_move: float = 0.09
    crew_move: float = 0.1
    tail_moves: float = 2.8  # over the number of operations, with which their cost grows
    # Batch moves. The first four are weights.
    transfer: float = 0.5
    merge: float = 0.2
    swap: float = 0.1
    split: float = 0.11
    lone_operation: float = 0.35  # of keeping a drawn operation that can only be swapped
    by_release: float = 0.55  # of moving a batch's latest arrival later, or its first earlier
    aligned: float = 0.95  # of repeating the move on predecessors; likewise on successors
    across_fork: float = 0.2  # of going on with that where branches part or meet
    whole_job: float = 0.08  # of going on at every fork
    swap_in_place: float = 0.6  # of disturbing nothing else
    # Run, job, priority and crew moves.
    to_predecessor: float = 0.5  # of going back one more step, since that may be what is late
    with_successors: float = 0.3
    late_job: float = 0.4  # of drawing again, in favour of jobs that wait longer
    latest_part: float = 0.55  # of keeping the job's earlier operations
    detach: float = 0.27  # of taking the job out of its batches
    demote: float = 0.3
    scarce_part: float = 0.5  # of promoting only the job's work on its scarcest resources
    shortest_period: float = 3
    longest_period: float = 100
    # Shifting the seeds in the order of booking.
    shift: float = 0.6
    batch_shift: float = 0.3
    earlier: float = 0.68
    longest_shift: float = 30
    to_other_start: float = 0.6  # of shifting to when other work starts, so not into a night
    # Making room.
    neighbours: float = 1  # the mean number of runs that get room
    room_before: float = 3
    room_after: float = 6
    whole_crew: float = 0.6
    prefer_scarce: float = 0.5
    redraw: float = 0.22  # of trying the run on a random machine and worker
    # Booking again.
    noise: float = 0.28
    max_noise: float = 3
    by_slack: float = 0.3  # of putting runs off by a random part of their slack
    by_completion: float = 0.23  # of booking in the order in which the jobs were completed
    crew_by_completion: float = 0.65
    by_load: float = 0.35  # of then favouring the jobs that need least of the scarce resources
    max_per_load: float = 20  # ticks of delay in that order, per tick of load
    free_seeds: float = 0.75  # of letting the seeds take any machine and worker
    freed: float = 1  # the mean number of other runs that may, even if they are not delayed
    wait: float = 0.03  # of holding the first seed back until its shifted start
    max_price: float = 4.5  # ticks of delay that a run accepts per tick of the scarcest resource
    changeover_price: float = 1.5  # likewise per tick of changeover
    ripple: float = 5
    ripple_length: float = 30
    scarcity_power: float = 3  # of a resource's utilisation over the highest
    load_cost: float = 0.6
    scarce_end_cost: float = 0.3  # shared among operations by their load on scarce resources
    end_cost: float = 0.16  # shared equally among each job's operations
    load_fading: float = 0.11  # what is left of the load cost when the others have faded to 0
    violation_cost: float = 20
    brief_shadow: float = 0.2
    max_batch_wait: float = 200
    max_per_allowance: float = 1.5
    max_work: float = 600  # per operation squared; beyond this, restarts pay better
    short_wait: float = 4.5
    usual_seconds: float = 0.008
    heat_exponent: float = 0.3
    sync_points: float = 12
    campaign_share: float = 0.06


PARAMETERS = Parameters()
