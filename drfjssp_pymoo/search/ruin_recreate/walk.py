"""The Python side of a walk: it starts one from placements, cools it, and reads it."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from drfjssp_pymoo.kernels.builder import NONE, BuilderTables
from drfjssp_pymoo.kernels.first_plans import build_campaigns
from drfjssp_pymoo.kernels.jit import compile_only
from drfjssp_pymoo.kernels.objectives import (
    CODES,
    ENERGY,
    LABOR_COST,
    MAKESPAN,
    MAX_LATENESS,
    TARDY_JOBS,
    TOTAL_CHANGEOVER_TIME,
    TOTAL_COMPLETION_TIME,
    TOTAL_FLOW_TIME,
    TOTAL_MACHINE_LOAD,
    TOTAL_TARDINESS,
    WEIGHTED_COMPLETION_TIME,
)
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import NEVER, Floats, Records
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.annealing_setup import AnnealingSetup, mean_duration
from drfjssp_pymoo.search.cost_function import MOVED, N_MEASURES, CostFunction
from drfjssp_pymoo.search.ruin_recreate.job_weights import JobWeightModel
from drfjssp_pymoo.search.ruin_recreate.kernel import anneal
from drfjssp_pymoo.search.ruin_recreate.parameters import PARAMETERS, Parameters
from drfjssp_pymoo.search.ruin_recreate.shadow_costs import ShadowCostModel
from drfjssp_pymoo.search.ruin_recreate.state import (
    BY_COMPLETION,
    BY_DUE_DATE,
    BY_MAKESPAN,
    BY_MAX_LATENESS,
    WalkSettings,
    new_walk_tables,
)
from drfjssp_pymoo.search.ruin_recreate.swap_classes import find_swap_classes

_MIN_DELAY_COST = 1e-3  # where the cost function ignores time
# Between updates of the shadow costs, which take about one booking for every four operations.
_WORK_PER_UPDATE, _SWEEPS_PER_UPDATE = 20_000, 10
_FIRST_STRENGTH = 0.2  # of the shadow costs, until a long walk updates them
_MOVE_OVERHEAD = 40  # in bookings; it keeps small instances from making tail moves alone
_MAX_NEW_POINTS = 40
_ROUNDING = 1e-6  # known points come back from the user's unit


class Walk:
    """One thread's walk. It can be started again and again.

    Costs are in ticks of one job's delay, and work is in bookings of one operation.

    Attributes:
        is_anchored: Its cost function has anchors, as in replanning. Then nothing should move
            unless the objective gains: it keeps all batches, and has weaker shadow costs.
        waiting: The mean cost of a job's time in the shop, in the current schedule.
        new_points: After `collect_points`, the measures and placements of the latest schedules
            that the walk has passed and that no other dominates.
    """

    def __init__(self, tables: BuilderTables, parameters: Parameters = PARAMETERS) -> None:
        self.tables, self.parameters = tables, parameters
        self._builder = tables.new_builder()
        self._classes = find_swap_classes(tables.shop, tables.rules)
        self._duration = mean_duration(tables.shop)

    def begin(self, function: CostFunction, start: Records, random: np.random.Generator) -> None:
        """Start from these placements, or as near to them as the rules allow."""
        shop, p, cost = self.tables.shop, self.parameters, function.cost
        self.is_anchored = len(function.anchors) > 0
        delay = max(_MIN_DELAY_COST, self._delay_cost(cost))
        counts = (cost != 0) | (function.ceilings < math.inf)
        is_maximum = cost[MAKESPAN] + cost[MAX_LATENESS] > cost[TOTAL_COMPLETION_TIME]
        is_makespan = cost[MAKESPAN] > cost[TOTAL_COMPLETION_TIME]
        self._may_justify = is_makespan and not (shop.week or self.is_anchored)
        tails = p.maximum_tails if is_maximum else p.sum_tails
        needs_loads = any(counts[CODES[name]] for name in TRAITS if TRAITS[name].needs_loads)
        is_capped = (function.ceilings < math.inf).any()
        settings = WalkSettings(
            duration=self._duration,
            violation_cost=float(p.violation_cost * max(delay, 1.0)),
            p_tail=tails / (len(shop.ops) + _MOVE_OVERHEAD),
            p_nearby=max(0.0, 1 - p.cached_operations / len(shop.ops)),
            targets=_targets(cost),
            may_prune=not (needs_loads or counts[TARDY_JOBS] or self.is_anchored or is_capped),
            is_anchored=self.is_anchored,
            needs_loads=needs_loads,
            needs_energy=bool(counts[ENERGY]),
        )
        self._state = state = new_walk_tables(
            self._builder,
            self._classes,
            p,
            function._replace(cost=cost.copy()),
            settings,
            new_rng(random),
        )
        self._builder.prices[:] = state.shadow.rates[:] = self._rates(cost) / delay
        self._builder.changeover_price[:] = cost[TOTAL_CHANGEOVER_TIME] / delay
        guided = p.anchored_shadow * cost if self.is_anchored else cost
        self._model = ShadowCostModel(shop, self.tables.rules, guided, p)
        is_free, self._random = self._classes.of_op != NONE, random
        self._weights = JobWeightModel(self.tables.rules, is_free, settings.violation_cost, p)
        state.status["best_violation"], state.status["best_true_cost"] = NEVER, math.inf
        self.new_points: list[tuple[Floats, Records]] = []
        self.move_to(start)

    def move_to(self, placed: Records) -> None:
        """Go on from these placements."""
        if not self.is_anchored:  # no move would take apart a batch that gains nothing
            placed = placed.copy()
            placed["batch"][self._classes.of_op >= self.tables.rules.n_batch_keys] = NONE
        self.tables.build_placements(self._builder, placed)
        self._judge()
        self._update_shadow_costs(_FIRST_STRENGTH)

    def try_campaigns(self, random: np.random.Generator) -> None:
        """Go to a new plan, with random batches and priorities, whether it is better or not.

        Moves take long to turn small batches into full ones, which an overloaded lab needs.
        """
        p, shadow, builder = self.parameters, self._state.shadow, self._builder
        max_batch_wait = self._duration * p.max_batch_wait ** random.random()
        job_delays = p.max_per_load * random.random() ** 2 * shadow.job_loads
        allowances = self._model.allowances(self._state.best.runs["end"].max())
        job_delays += p.max_per_allowance * random.random() * allowances
        builder.prices[:] = shadow.rates + p.max_price * random.random() * shadow.scarcity
        build_campaigns(self.tables, builder, max_batch_wait, job_delays, random.random())
        self._judge()

    def seek_validity(self, work: int) -> None:
        """Make moves at a temperature that minds nothing but the rules."""
        self._weights.seek_validity(self._state.weights, self._builder.runs)
        heat = self.parameters.validity_heat * self._duration
        self.advance(heat * self._state.settings.violation_cost, work)

    def collect_points(self, objectives: Sequence[str], known: Floats) -> None:
        """From now on, fill `new_points`. `known` has a row a point, as kernels measure it."""
        self._codes = [CODES[name] for name in objectives]
        self._known, self._state.status["collects_points"] = known, True
        self._set_points()

    def cool(
        self, setup: AnnealingSetup, work: int, passed: Callable[[int], float], is_brief: bool
    ) -> Iterator[float]:
        """Cool geometrically, in steps of this much work. After each, yield the share that is done.

        `passed` tells that share from the number of steps. A brief walk has no time to turn saved
        load into earlier ends, so it keeps weak shadow costs, and its temperatures as given.
        """
        steps, share, short_wait = 0, 0.0, self.parameters.short_wait * self._duration
        while share < 1:
            temperature = setup.hot ** (1 - share) * setup.cold**share
            if not is_brief:
                # Where jobs wait long, a move can cost one of them a night or a queue.
                temperature *= max(1, self.waiting / short_wait)
                self._guide(1 - share)
            self.advance(temperature, work)
            steps += 1
            yield (share := passed(steps))

    def advance(self, temperature: float, work: int) -> None:
        """Make moves at one temperature until `work` operations have been booked."""
        self._work += work
        if self.is_anchored:  # heat must not let the plan drift, so moves are dearer while it lasts
            function, least = self._state.function, self.parameters.min_move_cost * temperature
            function.cost[MOVED] = max(function.true_cost[MOVED], least)
        while work > 0 and len(self._classes.ops):
            work = anneal(self._state, temperature, work)
            if self._state.status[0].is_new_point:
                point = self._state.values[self._codes]
                kept = [each for each in self.new_points if (each[0] < point).any()]
                self.new_points = [*kept, (point, self.current())][-_MAX_NEW_POINTS:]
                self._set_points()

    @property
    def best_score(self) -> tuple[int, float]:
        """The best schedule's violation and true cost, which fall when `best` changes."""
        status = self._state.status[0]
        return int(status.best_violation), float(status.best_true_cost)

    @property
    def n_moves(self) -> int:
        """How many moves it has tried since `begin`."""
        return int(self._state.status[0].n_moves)

    def best(self) -> Records:
        """The placements with the least violation, then the least true cost, since `begin`."""
        return self.tables.placements(self._state.best)

    def current(self) -> Records:
        """The placements that the walk stands on."""
        return self.tables.placements(self._builder)

    def compile(self) -> None:
        """After `begin`, put the kernel into the cache for another process, without running it."""
        compile_only(anneal, self._state, 0.0, 0)

    def _judge(self) -> None:
        """Measure the current schedule, and save it if it is the best."""
        anneal(self._state, 0.0, 0)

    def _set_points(self) -> None:
        own = np.vstack([self._known, *(point for point, _ in self.new_points)])
        points = np.full((len(own), N_MEASURES), -np.inf)
        points[:, self._codes] = own - _ROUNDING
        self._state = self._state._replace(points=points)

    def _guide(self, strength: float) -> None:
        """Bring the shadow costs and the job weights up to date, as often as that pays."""
        state, size = self._state, len(self._builder.runs)
        if self._work >= max(_WORK_PER_UPDATE, _SWEEPS_PER_UPDATE * size):
            self._update_shadow_costs(strength)
        is_by_due = state.settings.targets == BY_DUE_DATE and not self.is_anchored
        on_late = is_by_due and self._random.random() < self.parameters.p_late_focus
        self._weights.update(state.weights, self._builder.runs, strength * is_by_due, on_late)

    def _update_shadow_costs(self, strength: float) -> None:
        self.waiting = self._model.update(self._state.shadow, self._builder, strength)
        self._work = 0
        # Justification pays where runs are packed side by side. Elsewhere it only costs time.
        capacities, scarcity = self.tables.rules.resources["capacity"], self._state.shadow.scarcity
        is_packing = len(scarcity) > 0 and capacities[scarcity.argmax()] > 1
        self._state.status["justifies"] = self._may_justify and is_packing

    def _delay_cost(self, cost: Floats) -> float:
        """What it costs to put one operation off by a tick. A maximum concerns few of them."""
        shares = {"sum": 1, "max": 1 / len(self.tables.rules.jobs), None: 0}
        return float(sum(cost[i] * shares[t.over_jobs] for i, t in enumerate(TRAITS.values())))

    def _rates(self, cost: Floats) -> Floats:
        """What a tick of each resource costs."""
        rows = self.tables.shop.resources
        rates: Floats = (
            cost[LABOR_COST] * rows["cost"]
            + cost[ENERGY] * np.maximum(0, rows["power"] - rows["idle_power"])
            + cost[TOTAL_MACHINE_LOAD] * (np.arange(len(rows)) < self.tables.shop.n_machines)
        )
        return rates


def _targets(cost: Floats) -> int:
    """The kind of target that goes with the objective of most weight."""
    kinds = dict.fromkeys(
        (TOTAL_COMPLETION_TIME, WEIGHTED_COMPLETION_TIME, TOTAL_FLOW_TIME), BY_COMPLETION
    )
    kinds |= {TOTAL_TARDINESS: BY_DUE_DATE, TARDY_JOBS: BY_DUE_DATE}
    kinds |= {MAKESPAN: BY_MAKESPAN, MAX_LATENESS: BY_MAX_LATENESS}
    return kinds[max(kinds, key=lambda code: cost[code])]
