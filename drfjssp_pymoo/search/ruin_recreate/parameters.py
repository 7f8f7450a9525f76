"""The tuning of ruin and recreate. `experiments/tuning.py` measures what each number is worth."""

from typing import NamedTuple


class Parameters(NamedTuple):
    """Times are in mean durations. A choice that has no number here is the toss of a coin."""

    # The weights of the moves.
    batch_move: float = 0.8
    run_move: float = 0.2
    job_move: float = 0.2
    pool_move: float = 0.1
    # Chances, to be divided by the number of operations: that a move also removes all later runs,
    sum_tails: float = 3
    maximum_tails: float = 4  # a maximum falls only once the gaps before it have closed
    # and that its first seed may not start before the time to which it is shifted.
    delays: float = 0.5
    # The weights of the batch moves, beside 1 for a transfer.
    merge: float = 0.4
    swap: float = 0.08
    split: float = 0.22
    # Probabilities.
    p_by_release: float = 0.55  # of moving a batch's latest arrival later, or its first earlier
    p_aligned: float = 0.95  # of repeating a batch move on predecessors; likewise on successors
    p_across_fork: float = 0.25  # of repeating it on one of several predecessors or successors
    p_latest_part: float = 0.55  # of removing only a job's later operations
    p_detach: float = 0.27  # of taking a removed job out of its batches
    p_earlier: float = 0.62  # that seeds which are shifted in the order of booking go earlier
    p_redraw: float = 0.15  # of trying a run on a random machine and worker
    p_free_seeds: float = 0.75  # of letting the seeds take any machine and worker
    p_noise: float = 0.4  # of blurring the order by up to a mean duration
    p_by_slack: float = 0.3  # of putting runs off by a random part of their slack
    p_by_completion: float = 0.45  # of booking in the order in which the jobs were completed
    p_pool_by_completion: float = 0.65  # the same, in a pool move
    p_by_load: float = 0.35  # of then favouring the jobs that need least of the scarce resources
    p_justified_tail: float = 0.6  # of removing all later runs, in a walk that justifies
    p_push: float = 0.5  # that runs may push later ones out of their way
    # Replanning.
    p_return: float = 0.3  # of a move that sends runs back to their anchors
    p_to_anchor: float = 0.7  # that runs which only make room are sent there too
    p_redraw_unmoved: float = 0.8  # of drawing again for an operation that is on its anchor
    min_move_cost: float = 0.3  # in temperatures
    anchored_shadow: float = 0.5  # the share of the shadow costs that is kept
    # How far the moves reach.
    max_shift: float = 30
    max_room: float = 4  # before and after a run that gets room
    max_period: float = 80  # of a pool move
    max_per_load: float = 15  # ticks of delay in the order by load, per tick of load
    max_price: float = 3.5  # ticks of delay that a run accepts per tick of the scarcest resource
    max_pushes: float = 10
    max_evictions: float = 16
    max_block_slack: float = 2
    max_machines: float = 4  # of a larger pool, a run tries only a sample
    max_workers: float = 8
    batch_delay: float = 0.6  # in temperatures; a batch move that must delay jobs by more is rare
    # Job weights. They grow and decay at each step of a walk.
    validity_heat: float = 1  # the temperature, in violation, until a schedule is valid
    violation_growth: float = 2  # in `violation_cost`
    late_growth: float = 8  # where only one job is late
    weight_decay: float = 0.96
    p_focus: float = 0.95  # that a move starts from a job that breaks a rule
    p_late_focus: float = 0.7  # that late jobs count as such for a step
    # Costs. The last two are shares of the cost of the jobs' waiting.
    violation_cost: float = 20  # ticks of delay per tick by which a rule is broken
    scarcity_power: float = 3  # of a resource's utilisation over the highest
    load_cost: float = 0.25
    end_cost: float = 0.25
    # A walk with batches starts from the best of some plans of campaigns.
    campaign_share: float = 0.08  # of its time
    max_batch_wait: float = 200  # for a batch to fill
    max_per_allowance: float = 1.5  # ticks of delay in their order, per tick until a job is due
    # In a larger lab, moves mostly start near the last one, whose data the processor still holds.
    cached_operations: float = 750
    # Cooling.
    max_work: float = 600  # bookings per operation squared; beyond this, restarts pay better
    short_wait: float = 4.5  # where jobs wait for longer, the temperatures grow in proportion
    usual_seconds: float = 0.008  # per operation; a walk that has more starts hotter
    heat_exponent: float = 0.3
    sync_points: float = 5  # after each such part, a walk that is behind takes the best schedule


PARAMETERS = Parameters()
