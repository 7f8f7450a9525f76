"""Who does what, and when: the plan that each thread of the search follows."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.exact.outcome import Placements
from drfjssp_pymoo.kernels import objectives as codes
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.operators.vns import VNS
from drfjssp_pymoo.problems.drfjssp import code_of
from drfjssp_pymoo.search.annealing.cooling import cool, landscape
from drfjssp_pymoo.search.beam.dual_estimate import tariff
from drfjssp_pymoo.search.beam.job_types import Stages
from drfjssp_pymoo.search.beam.restarts import Grower
from drfjssp_pymoo.search.graph_tabu.disjunctive_graph import is_graph
from drfjssp_pymoo.search.graph_tabu.memetic import breed
from drfjssp_pymoo.search.incumbent import Steps, Team

# Shares of the time limit at which phases end.
_BOUND_ENDS = 0.16
_PROBE_ENDS = 0.26
_VERDICT = 0.3
_PROOF_ENDS = 0.4
_LONG_BOUND_ENDS = 0.45
_TABU_ENDS = 0.75
_BEAM_ENDS = 0.93

# Up to how many free operations CP-SAT has a fair chance of a proof.
_PROVABLE_SUM, _PROVABLE_OTHER = 32, 110
_TARIFFS_KEPT = 8  # rough prices guide as well as converged ones, and differently


class Plan:
    """The first lane also computes the bound and tries for a proof; alone, it does everything."""

    def __init__(self, team: Team, may_use_clock: bool) -> None:
        self.team, self.shop, self._may_use_clock = team, team.problem.shop, may_use_clock
        self.objective = team.problem.objectives[0]
        self.code = max(code_of(self.objective), codes.TOTAL_COMPLETION_TIME)
        self.stages = Stages(self.shop, self.code)
        self.landscape = landscape(self.shop, self.code)
        self.grower = Grower(team, self.stages) if self.stages.n_levels else None
        self._is_sum = isinstance(self.objective, str) and TRAITS[self.objective].over_jobs == "sum"
        provable = _PROVABLE_SUM if self._is_sum else _PROVABLE_OTHER
        self._is_small = self.stages.n_levels <= provable
        # For a makespan the beam pays only where it has interventions to pack.
        is_packing = self.objective == "makespan" and self.shop.op_types["attended"].any()
        self._suits_the_beam = self._is_sum or (is_packing and not self._is_small)
        self._has_company = may_use_clock and team.problem.threads > 1
        self._annealed = math.inf

    def lane(self, number: int, random_state: np.random.Generator) -> Steps:
        team, grower = self.team, self.grower
        if grower is None:  # everything is fixed
            team.raise_bound(team.value)
            return
        if number == 0 and grower.is_affordable:
            yield from grower.first()
        if not isinstance(self.objective, str):
            yield from self._climb(random_state)
            return
        pricing = self._price(grower, self.objective)
        if number == 0:
            yield from team.until(_BOUND_ENDS, pricing)
        if number == 0 and self._is_small:
            yield from self._anneal(team.progress() + 0.02, random_state)
            yield from self._prove(self.objective, random_state)
        if self._is_sum and self._is_small:
            yield from self._alternate(grower, random_state)
        elif self.objective == "makespan" and is_graph(self.shop):
            # Annealing is better at saving work, which counts where every machine is full.
            saves_work = (self.shop.op_types["shortest"] < self.shop.op_types["longest"]).any()
            ends = _TABU_ENDS if number == 0 and saves_work else 1
            yield from team.until(ends, breed(team, random_state))
        elif self._suits_the_beam and grower.is_affordable:
            yield from self._race(grower, number, random_state)
            # Shifts slow the bound's climb, and a second annealing walk adds little to the first.
            if number == 0 and self.shop.week and self._has_company:
                yield from team.until(_LONG_BOUND_ENDS, pricing)
        while team.progress() < 1:
            yield from self._anneal(1, random_state)

    def _alternate(self, grower: Grower, random_state: np.random.Generator) -> Steps:
        """Small instances have many deep local optima, so take many short shots of both kinds."""
        while True:
            yield from self._anneal(1, random_state, heat=2 ** random_state.uniform(-2.5, 0))
            yield from grower.revisit(random_state)

    def _race(self, grower: Grower, number: int, random_state: np.random.Generator) -> Steps:
        """Try both searches. Go on with the beam, unless annealing is ahead."""
        if number == 0:
            yield from self._anneal(_PROBE_ENDS, random_state)
        beam = grower.steps(random_state, _BEAM_ENDS)
        yield from self.team.until(_VERDICT, beam)
        # Every other lane gives up on the beam only if it is far behind.
        if grower.value < self._annealed * (1.03 if number % 2 else 1.003):
            yield from self.team.until(_BEAM_ENDS, beam)
            while self.team.progress() < 1:
                yield from self._anneal(1, random_state, heat=0.08)

    def _price(self, grower: Grower, objective: str) -> Steps:
        team = self.team
        makespan = int(team.placed["end"].max())
        for bound, prices in lagrangian_bounds(team.problem.ticked, objective, makespan):
            team.raise_bound(bound)
            if prices is not None:
                latest = tariff(self.shop, self.stages, prices)
                grower.tariffs = [*grower.tariffs, latest][-_TARIFFS_KEPT:]
            yield

    def _anneal(self, ends: float, random_state: np.random.Generator, heat: float = 1) -> Steps:
        """Anneal once from the best schedule, at the latest until the progress `ends`."""
        team, begins = self.team, self.team.progress()
        hot = self.landscape.hot * heat
        land = self.landscape._replace(hot=hot, cold=min(self.landscape.cold, hot / 4))

        def passed() -> float:
            return (team.progress() - begins) / max(ends - begins, 1e-9)

        seconds = max(0, ends - begins) * team.seconds
        for found in cool(self.shop, land, team.placed, seconds, passed, random_state):
            if found is not None:
                self._annealed = min(self._annealed, team.offer(found))
            yield

    def _climb(self, random_state: np.random.Generator) -> Steps:
        """A user's function runs in Python, so the VNS takes the place of the compiled searches."""
        team, vns = self.team, VNS(budget=5)
        X, F = team.x[None], np.array([[team.value]])
        while True:
            X, F = vns.improve(team.problem, X, F, random_state)
            if F[0, 0] < team.value:
                team.offer(team.problem.place(X[0]))
            elif team.value < F[0, 0]:
                X, F = team.x[None], np.array([[team.value]])
            yield

    def _prove(self, objective: str, random_state: np.random.Generator) -> Steps:
        """Lend this lane's core to CP-SAT, which starts from the best schedule."""
        team, stop = self.team, threading.Event()
        if not self._may_use_clock:
            return
        seed = int(random_state.integers(2**31))

        def search() -> None:
            solver = import_module("drfjssp_pymoo.exact.cp_sat")  # slow, so only when it is needed
            try:
                outcome = solver.solve_cp_sat(
                    team.problem.ticked,
                    objective,
                    time_limit=max(0.0, _PROOF_ENDS - team.progress()) * team.seconds,
                    seed=seed,
                    threads=1,
                    hint=[row[:4] for row in team.placed.tolist()],
                    stop=stop,
                    on_solution=lambda found: team.offer(self._placed(found)),
                )
            except InputError:  # too many choices for its model
                return
            team.raise_bound(outcome.lower_bound)

        executor = ThreadPoolExecutor(1)
        try:
            future = executor.submit(search)
            while not wait([future], 0.01).done:
                yield
            future.result()
        finally:
            stop.set()
            executor.shutdown(wait=False)

    def _placed(self, placements: Placements) -> Records:
        return np.array([(*row, 0) for row in placements], self.team.placed.dtype)
