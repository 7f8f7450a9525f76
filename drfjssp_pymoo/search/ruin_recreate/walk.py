"""The Python side of a walk: it starts one from placements, advances it, and reads it."""

import math
from dataclasses import dataclass, field

import numpy as np

from drfjssp_pymoo.kernels.builder.coder import build_wishes
from drfjssp_pymoo.kernels.builder.wishes import WideTables
from drfjssp_pymoo.kernels.objectives import (
    ENERGY,
    LABOR_COST,
    TOTAL_CHANGEOVER_TIME,
    TOTAL_MACHINE_LOAD,
)
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import NEVER, PLACED_ROW, Floats, Records
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.annealing.landscapes import mean_duration
from drfjssp_pymoo.search.annealing.state import CostFunction
from drfjssp_pymoo.search.ruin_recreate.kernel import anneal
from drfjssp_pymoo.search.ruin_recreate.state import MoveParameters, Scales, new_ruin_tables

_OVER_JOBS = [code for code, traits in enumerate(TRAITS.values()) if traits.over_jobs]


@dataclass(frozen=True)
class WalkParameters:
    """What guides a walk beside its cost function. Costs are in ticks of one job's delay."""

    moves: MoveParameters = field(default_factory=MoveParameters)
    end_cost: float = 0.1
    load_cost: float = 0.0
    excess_cost: float = 20
    scarcity_power: float = 2
    least_scarcity: float = 0.02
    least_delay_cost: float = 1e-3


PARAMETERS = WalkParameters()


class RuinWalk:
    """One thread's walk. It can be started again and again without new buffers."""

    def __init__(self, wide: WideTables, parameters: WalkParameters = PARAMETERS) -> None:
        self._wide, self._parameters = wide, parameters
        self._tables = new_ruin_tables(wide, parameters.moves)
        shop = wide.shop
        on_shift = np.cumsum([0, *(shop.spans["end"] - shop.spans["start"])], dtype=float)
        hours = on_shift[shop.resources["end_window"]] - on_shift[shop.resources["first_window"]]
        self._supply = (
            np.where(hours, hours / max(1, shop.week), 1) * wide.rules.resources["capacity"]
        )

    def begin(self, function: CostFunction, start: Records, random: np.random.Generator) -> None:
        """Start from these placements, or as near to them as the rules allow."""
        shop, p, cost = self._wide.shop, self._parameters, function.cost
        anchors = np.zeros(len(function.anchors), PLACED_ROW)
        for name in ("machine", "worker", "start"):
            anchors[name] = function.anchors[name]
        # What it costs to put one operation off by a tick; a maximum concerns few of them.
        shares = [
            1 if traits.over_jobs == "sum" else 1 / len(self._wide.rules.jobs)
            for traits in TRAITS.values()
        ]
        self._delay = delay = max(
            p.least_delay_cost, (cost[: len(shares)] * shares)[_OVER_JOBS].sum()
        )
        scales = Scales(
            duration=mean_duration(shop),
            end_cost=float(p.end_cost * min(delay, 1.0)),
            excess_cost=float(p.excess_cost * max(delay, 1.0)),
            changeover_price=float(cost[TOTAL_CHANGEOVER_TIME] / delay),
        )
        self._tables = tables = self._tables._replace(
            function=function._replace(anchors=anchors), scales=scales, rng=new_rng(random)
        )
        rates = shop.resources
        is_machine = np.arange(len(rates)) < shop.n_machines
        tables.rates[:] = (
            cost[LABOR_COST] * rates["cost"]
            + cost[ENERGY] * np.maximum(0, rates["power"] - rates["idle_power"])
            + cost[TOTAL_MACHINE_LOAD] * is_machine
        ) / delay
        self._wide.wish_for(tables.trial, start)
        build_wishes(tables.trial)
        tables.status["best_excess"], tables.status["best_rank"] = NEVER, math.inf
        anneal(tables, 0.0, 0, True)

    def advance(self, temperature: float, work: int) -> None:
        """Make moves until `work` operations have been booked."""
        tables, p = self._tables, self._parameters
        use = tables.current.loads / self._supply
        tables.scarcity[:] = (
            use / (use.max(initial=0) or 1)
        ) ** p.scarcity_power + p.least_scarcity
        tables.load_costs[:] = p.load_cost * self._delay * tables.scarcity
        anneal(tables, temperature, work, False)

    @property
    def best_rank(self) -> tuple[int, float]:
        """The best schedule's excess and rank, which fall when `best` changes."""
        status = self._tables.status[0]
        return int(status.best_excess), float(status.best_rank)

    @property
    def values(self) -> Floats:
        """The measures of the current schedule, in ticks."""
        anneal(self._tables, 0.0, 0, False)
        return self._tables.values.copy()

    def best(self) -> Records:
        """The placements with the least excess, then the least rank, since `begin`."""
        return self._wide.placements(self._tables.best, self._tables.best_attendants)

    def current(self) -> Records:
        """The placements that the walk stands on."""
        return self._wide.placements(self._tables.current.placed, self._tables.current.attendants)
