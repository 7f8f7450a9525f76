"""The exact methods, which can prove a schedule optimal. Start reading at `formulation`.

What both methods share:

- `integer_model`: variables that know their range and their value in the hint.
- `operation_variables`, `formulation`: the choices and times of the operations, in order.
- `time_windows`, `symmetry`: what is known before the search, to make the model smaller.
- `objective`, `loads`: each built-in objective as a linear expression.
- `outcome`, `solutions`: what a method returns, and what a running solver has reported.

`cp-sat` takes every rule:

- `cp_sat`: the entry point. `cp_sat_search` runs the solver.
- `cp_sat_resources`, `shifts`: capacity and calendars.
- `rules`: one module for each rule beyond the basic model.
- `conflict`: names the rules that leave an instance without a schedule.
- `background`: runs it beside another search, on a thread from `daemons`.

`milp` is the paper's model, for basic instances: `milp`, `milp_resources` and `highs_process`.

Both need OR-Tools, which may be missing. `methods`, `background` and `outcome` import without it.
"""
