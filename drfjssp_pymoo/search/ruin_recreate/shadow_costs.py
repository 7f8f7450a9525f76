"""Which resources hold the jobs up, and what their time is worth.

A move leaves most runs in place, so the time that it saves on a bottleneck is at first only a gap,
and a job gains nothing until all its branches have moved. Two terms beside the objective reward
such steps: a cost for each resource's load, and one for each operation's end.
"""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.builder import NONE, Builder, Rules
from drfjssp_pymoo.kernels.objectives import N_OBJECTIVES
from drfjssp_pymoo.kernels.tables import Floats, Shop
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.ruin_recreate.parameters import Parameters

_MIN_SCARCITY = 0.02  # so that prices still vary the choice among idle resources


class ShadowCosts(NamedTuple):
    """What guides the moves. It follows the current schedule."""

    scarcity: Floats  # by resource; about 1 for the most utilised
    rates: Floats  # by resource: the objective's cost of a tick of it, in ticks of delay
    load_costs: Floats  # by resource, per tick
    op_scarcity: Floats  # of its scarcest resource
    end_costs: Floats  # by operation, per tick
    job_loads: Floats  # its ticks on resources times their scarcity, less the mean of all jobs


def new_shadow_costs(shop: Shop, rules: Rules) -> ShadowCosts:
    sizes = (*[len(shop.resources)] * 3, *[len(shop.ops)] * 2, len(rules.jobs))
    return ShadowCosts(*map(np.zeros, sizes))


class ShadowCostModel:
    """Works out the shadow costs for one cost function, given as weights by measure."""

    def __init__(self, shop: Shop, rules: Rules, cost: Floats, p: Parameters) -> None:
        self._shop, self._rules, self._parameters = shop, rules, p
        on_shift = np.cumsum(np.append(0.0, shop.spans["end"] - shop.spans["start"]))
        ticks = on_shift[shop.resources["end_window"]] - on_shift[shop.resources["first_window"]]
        self._supply = np.where(ticks, ticks / max(1, shop.week), 1) * rules.resources["capacity"]
        # The uses of helpers and tools, and the operation of each.
        users = np.repeat(np.arange(len(rules.ops)), rules.ops["end_use"] - rules.ops["first_use"])
        self._further_uses = np.flatnonzero(
            np.arange(len(users)) >= rules.ops["first_helper_use"][users]
        )
        self._users, self._capacities = users[self._further_uses], rules.resources["capacity"]
        self._releases = rules.ops["release"][rules.jobs["first_op"]].clip(rules.now)
        self._always, self._if_late = np.zeros((2, len(rules.jobs)))
        for weight, traits in zip(cost[:N_OBJECTIVES], TRAITS.values(), strict=True):
            if traits.over_jobs == "sum" and traits.unit == "time":
                own = self._if_late if traits.counts_from == "due" else self._always
                own += weight * (rules.jobs["weight"] if traits.is_weighted else 1)

    def allowances(self, makespan: int) -> Floats:
        """By job, the ticks from release to due date or makespan; 0 if lateness costs nothing."""
        dues = np.minimum(self._rules.jobs["due"], makespan)
        return np.where(self._if_late.any(), dues - self._releases, 0.0)

    def update(self, shadow: ShadowCosts, current: Builder, strength: float) -> float:
        """Fill in all but the rates, and return the mean cost of a job's time in the shop.

        `strength` scales the costs, from 1 down to 0.
        """
        p, job_of, loads = self._parameters, self._rules.ops["job"], current.loads
        use = loads / self._supply
        shadow.scarcity[:] = (use / (use.max(initial=0) or 1)) ** p.scarcity_power + _MIN_SCARCITY
        op_loads = self._weigh_operations(shadow, current)
        job_loads = np.bincount(job_of, op_loads, len(self._releases))
        shadow.job_loads[:] = job_loads - job_loads.mean()

        ends = np.maximum.reduceat(current.runs["end"], self._rules.jobs["first_op"])
        weights = self._always + self._if_late * (ends > self._rules.jobs["due"])
        waiting = float(weights @ (ends - self._releases).clip(0))
        # In a queue, waiting grows about in proportion to the bottleneck's load.
        per_load = waiting / (loads @ shadow.scarcity or 1)
        shadow.load_costs[:] = strength * p.load_cost * per_load * shadow.scarcity
        shadow.end_costs[:] = strength * p.end_cost * (weights / np.bincount(job_of))[job_of]
        return waiting / len(ends)

    def _weigh_operations(self, shadow: ShadowCosts, current: Builder) -> Floats:
        """Fill in `op_scarcity`. Return each operation's share of its run, times scarcity."""
        runs, op_types = current.runs, self._rules.ops["op_type"]
        scarcity, n_members = np.append(shadow.scarcity, 0), runs["n_members"][runs["batch_head"]]
        machine = scarcity[runs["machine"]]  # NONE is the 0 at the end
        worker = (runs["worker"] != NONE) * scarcity[self._shop.n_machines + runs["worker"]]
        shadow.op_scarcity[:] = np.maximum(machine, worker)
        extra_time = self._rules.op_types["extra_time"][op_types]
        length = runs["duration"][runs["batch_head"]] + (n_members - 1) * extra_time
        attended = self._shop.op_types["attended"][op_types]
        loads: Floats = machine * length + worker * np.where(attended, attended, length)
        if len(self._further_uses):
            uses, heads = current.uses[self._further_uses], runs["batch_head"]
            highest, further = np.zeros(len(runs)), scarcity[uses["resource"]]
            np.maximum.at(highest, self._users, further)
            shadow.op_scarcity[:] = np.maximum(shadow.op_scarcity, highest[heads])
            shares = further * uses["load"] / np.append(self._capacities, 1)[uses["resource"]]
            loads += np.bincount(self._users, shares, len(runs))[heads]
        return np.divide(loads, n_members)
