"""The Python side of a walk: it starts one from placements, advances it, and reads it."""

import math
from dataclasses import dataclass, field

import numpy as np

from drfjssp_pymoo.kernels.builder.coder import build_wishes
from drfjssp_pymoo.kernels.builder.rules import NONE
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
from drfjssp_pymoo.search.ruin_recreate.parameters import MoveParameters
from drfjssp_pymoo.search.ruin_recreate.roles import find_roles
from drfjssp_pymoo.search.ruin_recreate.scarcity import Scarcity, ScarcityParameters
from drfjssp_pymoo.search.ruin_recreate.state import Scales, new_ruin_tables


@dataclass(frozen=True)
class WalkParameters:
    """Costs are in ticks of one job's delay, and work is in bookings of one operation."""

    moves: MoveParameters = field(default_factory=MoveParameters)
    scarcity: ScarcityParameters = field(default_factory=ScarcityParameters)
    excess_cost: float = 20
    least_delay_cost: float = 1e-3  # where the cost function ignores time
    work_per_update: int = 20_000  # of the guidance; an update takes as long as a few hundred
    short_walk_guidance: float = 0.2  # such a walk has no time to turn saved load into earlier ends
    most_patience: float = 200  # mean durations for which a plan of campaigns waits for arrivals
    most_per_allowance: float = 1.5  # ticks of delay in its order, per tick until a job is due


PARAMETERS = WalkParameters()


class RuinWalk:
    """One thread's walk. It can be started again and again.

    Attributes:
        waiting: The mean cost of a job's time in the shop, in the current schedule.
    """

    def __init__(self, wide: WideTables, parameters: WalkParameters = PARAMETERS) -> None:
        self._wide, self._parameters = wide, parameters
        self._roles = find_roles(wide.shop, wide.rules)

    def begin(self, function: CostFunction, start: Records, random: np.random.Generator) -> None:
        """Start from these placements, or as near to them as the rules allow."""
        wide, p, cost = self._wide, self._parameters, function.cost
        anchors = np.zeros(len(function.anchors), PLACED_ROW)
        for name in ("machine", "worker", "start"):
            anchors[name] = function.anchors[name]
        delay = max(p.least_delay_cost, self._delay_cost(cost))
        scales = Scales(
            duration=mean_duration(wide.shop),
            excess_cost=float(p.excess_cost * max(delay, 1.0)),
            changeover_price=float(cost[TOTAL_CHANGEOVER_TIME] / delay),
        )
        self._tables = tables = new_ruin_tables(
            wide, self._roles, p.moves, function._replace(anchors=anchors), scales, new_rng(random)
        )
        tables.guidance.rates[:] = self._rates(cost) / delay
        # With anchors, nothing should move unless the objective itself gains.
        guided = np.zeros_like(cost) if len(anchors) else cost
        self._scarcity = Scarcity(wide.shop, wide.rules, guided, p.scarcity)
        tables.status["best_excess"], tables.status["best_rank"] = NEVER, math.inf
        self.move_to(start)

    def move_to(self, placed: Records) -> None:
        """Go on from these placements."""
        tables, placed = self._tables, placed.copy()
        if not len(tables.function.anchors):
            placed["batch"][self._roles.of_op >= self._wide.rules.n_batch_keys] = NONE
        self._wide.wish_for(tables.trial, placed)
        build_wishes(tables.trial)
        anneal(tables, 0.0, 0, True)
        self._update_guidance(self._parameters.short_walk_guidance)

    def try_campaigns(self, random: np.random.Generator) -> None:
        """Go to a new plan, with random patience and priorities, whether it is better or not.

        Moves take long to turn small batches into full ones, which an overloaded lab needs.
        """
        p, guidance, trial = self._parameters, self._tables.guidance, self._tables.trial
        patience = mean_duration(self._wide.shop) * p.most_patience ** random.random()
        job_delays = p.moves.most_per_load * random.random() ** 2 * guidance.job_loads
        allowances = self._scarcity.allowances(self._tables.best["end"].max())
        job_delays += p.most_per_allowance * random.random() * allowances
        self._wide.wish_for_campaigns(trial, patience, job_delays, random.random())
        trial.prices[:] = guidance.rates + p.moves.most_price * random.random() * guidance.scarcity
        own_price = self._tables.scales.changeover_price
        trial.counters["changeover_price"] = own_price + p.moves.changeover_price * random.random()
        build_wishes(trial)
        anneal(self._tables, 0.0, 0, True)

    def advance(self, temperature: float, work: int, guidance: float | None = None) -> None:
        """Make moves until `work` operations have been booked.

        `guidance`, from 1 to 0, is the strength of the costs in `scarcity`.
        """
        if guidance is not None and self._work >= self._parameters.work_per_update:
            self._update_guidance(guidance)
        anneal(self._tables, temperature, work, False)
        self._work += work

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

    def _update_guidance(self, strength: float) -> None:
        self.waiting = self._scarcity.update(self._tables.guidance, self._tables.current, strength)
        self._work = 0

    def _delay_cost(self, cost: Floats) -> float:
        """What it costs to put one operation off by a tick. A maximum concerns few of them."""
        shares = {"sum": 1, "max": 1 / len(self._wide.rules.jobs), None: 0}
        return float(sum(cost[i] * shares[t.over_jobs] for i, t in enumerate(TRAITS.values())))

    def _rates(self, cost: Floats) -> Floats:
        """What a tick of each resource costs."""
        rows = self._wide.shop.resources
        rates: Floats = (
            cost[LABOR_COST] * rows["cost"]
            + cost[ENERGY] * np.maximum(0, rows["power"] - rows["idle_power"])
            + cost[TOTAL_MACHINE_LOAD] * (np.arange(len(rows)) < self._wide.shop.n_machines)
        )
        return rates
