"""Short searches in a direction among several objectives, for fronts and for pymoo's operators.

Start at `search`, which anneals one chromosome along a `direction`. `archive` keeps the
non-dominated schedules that it passes, and `gaps` chooses where to walk next. `region` knows which
gaps are empty, and `proofs` asks CP-SAT.
"""
