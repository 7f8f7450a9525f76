"""The Lagrangian bound for objectives that are sums over jobs. Start reading at `dual`.

Only the capacity of machines and workers ties the jobs together. Cut time into periods, drop those
constraints, and instead charge a multiplier m[r, k] >= 0 for using resource r during period k:

    L(m) = sum over jobs of min(the job's cost + m . its usage)  -  m . capacity

A feasible schedule uses no more than the capacity, so its cost is at least L(m), whatever m is.
Each minimum is a subproblem of one job, which dynamic programming solves. L is concave, and its
gradient is usage less capacity; the best bound is its maximum, the Lagrangian dual. This is the
relaxation that Chen, Chu and Proth (1998) use for job shops, here with workers and calendars.

- `dual`: the rounds of the ascent, and their parameters.
- `point`: one set of multipliers, the bound that it gives, and steps from it.
- `periods`: time cut into periods, and each resource's capacity in them.
- `subproblems`, `variants`: the jobs and their ways to run, turned into `tables` for the kernel.
- `kernel`: L(m) and its gradient, by a `recursion` for each job that `soft_minimum` smooths.
- `nesterov`: accelerated gradient ascent.
- `cuts`, `tilings`: more constraints to charge for, on how densely interventions can interleave.
"""
