"""Beam search (Ow and Morton 1988) that builds a schedule in order of time.

Each level starts one more operation, and only the states with the least estimated final cost go
on. Start with `ranking`, which explains that estimate.

    job_types       identical jobs grouped, and the way between paths and schedules
    ranking         the two estimates
    load_estimate   the parameters of the first, and how they are tuned
    dual_estimate   the tables of the second, from the Lagrangian bound's multipliers
    kernel          one pass over the levels; heap keeps its best candidates
    restarts        which passes are made, how wide, and from which prefix
"""
