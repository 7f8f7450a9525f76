"""Lower bounds: values that no schedule can beat. Start reading at `quick`.

Every bound solves a relaxation, which is an easier problem that every schedule also satisfies.

- `relaxation`: the instance as all bounds see it, and how each rule is relaxed.
- `job_costs`: what one job adds to an objective, given its completion time.
- `quick`: a bound for every built-in objective, in milliseconds.
- `pooled_capacity`: its main argument, which takes k resources as one that is k times as fast.
- `lagrangian`: a far tighter bound for sums over jobs, which takes up to seconds.
"""
