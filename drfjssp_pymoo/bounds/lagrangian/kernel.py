"""The dual function and its gradient."""

from drfjssp_pymoo.bounds.lagrangian import recursion, soft_minimum
from drfjssp_pymoo.bounds.lagrangian.tables import DualWorkspace, SubproblemTables
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.tables import Floats


@kernel
def dual_value(
    tables: SubproblemTables,
    workspace: DualWorkspace,
    multipliers: Floats,
    temperature: float,
    gradient: Floats,
) -> float:
    """Return the optima of all subproblems, less the charge for all capacity.

    Every minimum is a soft one. As the temperature nears 0 the value becomes a lower bound, for
    any multipliers >= 0. The usage of each resource and period, less its capacity, is written to
    `gradient`.
    """
    n_resources, n_periods = multipliers.shape
    totals, options, first_option = workspace.totals, workspace.options, tables.first_option
    value = 0.0
    for r in range(n_resources):
        totals[r, 0] = 0.0
        for k in range(n_periods):
            totals[r, k + 1] = totals[r, k] + multipliers[r, k]
            value -= multipliers[r, k] * tables.capacity[r, k]
    _cost_options(tables, totals, options)
    _clear(workspace.costs)
    for group in range(len(workspace.costs)):
        rows = options[first_option[group] : first_option[group + 1]]
        if len(rows):
            soft_minimum.over_rows(rows, temperature, workspace.costs[group], workspace.spare[0])
    _clear(workspace.users)
    for job in range(len(tables.jobs)):
        value += tables.jobs[job].copies * recursion.min_cost(tables, workspace, job, temperature)
        recursion.count_users(tables, workspace, job)
    _add_up_usage(tables, workspace, gradient)
    return value


@routine
def _clear(table: Floats) -> None:
    for i in range(table.shape[0]):
        for k in range(table.shape[1]):
            table[i, k] = 0.0


@routine
def _cost_options(tables: SubproblemTables, totals: Floats, costs: Floats) -> None:
    """Find what each option is charged, for each period in which it may start."""
    n_periods = costs.shape[1]
    _clear(costs)
    for option in range(len(costs)):
        cost = costs[option]
        for index in range(tables.first_term[option], tables.first_term[option + 1]):
            term = tables.terms[index]
            factor, shifted = term.factor, totals[term.resource][term.shift :]
            inside = len(shifted) - 1
            for k in range(inside):
                cost[k] += factor * shifted[k]
            beyond = factor * shifted[inside]
            for k in range(inside, n_periods):
                cost[k] += beyond


@routine
def _add_up_usage(tables: SubproblemTables, workspace: DualWorkspace, gradient: Floats) -> None:
    """Follow `_cost_options` backwards, from the users of each group to the resources."""
    n_resources, n_periods = gradient.shape
    by_total = workspace.totals
    _clear(by_total)
    for group in range(len(tables.first_option) - 1):
        for option in range(tables.first_option[group], tables.first_option[group + 1]):
            taken = workspace.options[option]
            for k in range(n_periods):
                taken[k] *= workspace.users[group, k]
            for index in range(tables.first_term[option], tables.first_term[option + 1]):
                term = tables.terms[index]
                factor, shifted = term.factor, by_total[term.resource][term.shift :]
                inside = len(shifted) - 1
                for k in range(inside):
                    shifted[k] += factor * taken[k]
                for k in range(inside, n_periods):
                    shifted[inside] += factor * taken[k]
    for r in range(n_resources):
        usage = 0.0
        for k in range(n_periods - 1, -1, -1):
            usage += by_total[r, k + 1]
            gradient[r, k] = usage - tables.capacity[r, k]
