"""Lower bounds: values that no schedule can beat. Start reading at `relaxation`, then `quick`.

Every bound solves a relaxation, which is an easier problem that every schedule also satisfies.

- `relaxation`: the jobs as all bounds see them, and what becomes of each rule.
- `operations`, `heads`: the least that an operation needs, and how early calendars let it run.
- `job_costs`: what one job adds to an objective, given its completion time.
- `quick`: a bound for every built-in objective, in milliseconds.
- `pooled_capacity`: its main argument, which takes k resources as one that is k times as fast.
- `changeovers`: those that no schedule can avoid.
- `lagrangian`: a far tighter bound for sums over jobs, which takes up to seconds.

`auto` starts from the quick bound, and `search.portfolio` raises it by `lagrangian` and CP-SAT.
"""
