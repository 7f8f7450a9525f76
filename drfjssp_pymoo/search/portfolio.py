"""Which search runs on which thread, and when."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.annealing.landscapes import landscape
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.restarts import BeamSearch
from drfjssp_pymoo.search.budget import Budget, Steps
from drfjssp_pymoo.search.cooling import cool
from drfjssp_pymoo.search.graph_tabu import memetic
from drfjssp_pymoo.search.incumbent import Incumbent
from drfjssp_pymoo.search.proof import prove


@dataclass(frozen=True)
class Phases:
    """The shares of the budget at which phases end, in order of time."""

    bound: float = 0.16  # the Lagrangian bound has made most of its climb by then
    trial_annealing: float = 0.26
    trial_beam: float = 0.3  # the beam goes on only if it has kept up with annealing
    proof: float = 0.4
    long_bound: float = 0.45
    tabu: float = 0.75
    beam: float = 0.93  # the rest polishes its schedule by annealing


@dataclass(frozen=True)
class PortfolioParameters:
    """What decides between the searches."""

    # Up to how many free operations CP-SAT has a fair chance of a proof.
    provable_sum: int = 32
    provable_other: int = 110
    before_proof: float = 0.02  # the share of the budget that anneals a hint for CP-SAT
    # How far behind annealing the beam may be and go on. Odd threads are patient, in case the
    # trial was too short for the beam's tuning.
    beam_margins: tuple[float, float] = (1.003, 1.03)
    polishing_heat: float = 0.08  # cool enough to keep the structure of the beam's schedule
    least_heat_exponent: float = -2.5  # short walks start at 2 ** (this to 0) of the full heat


PHASES, PARAMETERS = Phases(), PortfolioParameters()

LocalSearch = Callable[[Incumbent, np.random.Generator], Steps]


class Portfolio:
    """The searches for one objective. The first thread also computes the bound and the proof.

    Args:
        objective: The name of a built-in objective; or, for an objective that kernels cannot
            compute, the search that takes their place.
    """

    def __init__(self, incumbent: Incumbent, budget: Budget, objective: str | LocalSearch) -> None:
        self.incumbent, self.budget, self.objective = incumbent, budget, objective
        self._ticked, self._shop = incumbent.encoding.ticked, incumbent.encoding.shop
        self._name = objective if isinstance(objective, str) else "total_completion_time"
        self._landscape, self._annealed = landscape(self._shop, self._name), math.inf
        if not incumbent.encoding.is_plain:
            return
        job_types = JobTypes(self._shop, self._name)
        self._beam = BeamSearch(incumbent, budget, job_types) if job_types.n_levels else None
        self._is_sum = TRAITS[self._name].over_jobs == "sum"
        provable = PARAMETERS.provable_sum if self._is_sum else PARAMETERS.provable_other
        self._is_small = job_types.n_levels <= provable
        # For a makespan the beam pays only where it has interventions to pack.
        is_packing = self._name == "makespan" and self._shop.op_types["attended"].any()
        self._suits_the_beam = self._is_sum or (is_packing and not self._is_small)

    def steps(self, thread: int, random_state: np.random.Generator) -> Steps:
        """All that one thread does, numbered from 0."""
        if not self.incumbent.encoding.is_plain:
            while self.budget.progress() < 1:
                yield from self._anneal(1, random_state)
            return
        incumbent, budget, beam = self.incumbent, self.budget, self._beam
        if beam is None:  # everything is fixed
            incumbent.raise_bound(incumbent.value)
            return
        if thread == 0 and beam.is_affordable:
            yield from beam.first_pass()
        if not isinstance(self.objective, str):
            yield from self.objective(incumbent, random_state)
            return
        bounding = self._bound(beam)
        if thread == 0:
            yield from budget.until(PHASES.bound, bounding)
        if thread == 0 and self._is_small:
            yield from self._anneal(budget.progress() + PARAMETERS.before_proof, random_state)
            yield from self._prove(random_state)
        if self._is_sum and self._is_small:
            yield from self._alternate(beam, random_state)
        elif self._name == "makespan" and self._ticked.instance.features <= memetic.SUPPORTED:
            # Annealing is better at saving work, which counts where every machine is full.
            saves_work = (self._shop.op_types["shortest"] < self._shop.op_types["longest"]).any()
            ends = PHASES.tabu if thread == 0 and saves_work else 1
            yield from budget.until(ends, memetic.evolve(incumbent, budget, random_state))
        elif self._suits_the_beam and beam.is_affordable:
            yield from self._race(beam, thread, random_state)
            # Shifts slow the bound's climb, and a second annealing walk adds little to the first.
            if thread == 0 and self._shop.week and budget.threads > 1:
                yield from budget.until(PHASES.long_bound, bounding)
        while budget.progress() < 1:
            yield from self._anneal(1, random_state)

    def _alternate(self, beam: BeamSearch, random_state: np.random.Generator) -> Steps:
        """Small instances have many deep local optima, so restart both searches often."""
        while True:
            heat = 2 ** random_state.uniform(PARAMETERS.least_heat_exponent, 0)
            yield from self._anneal(1, random_state, heat)
            yield from beam.restart(random_state)

    def _race(self, beam: BeamSearch, thread: int, random_state: np.random.Generator) -> Steps:
        """Try both searches. Go on with the beam, unless annealing is ahead."""
        if thread == 0:
            yield from self._anneal(PHASES.trial_annealing, random_state)
        passes = beam.steps(random_state, PHASES.beam)
        yield from self.budget.until(PHASES.trial_beam, passes)
        if beam.value < self._annealed * PARAMETERS.beam_margins[thread % 2]:
            yield from self.budget.until(PHASES.beam, passes)
            while self.budget.progress() < 1:
                yield from self._anneal(1, random_state, PARAMETERS.polishing_heat)

    def _bound(self, beam: BeamSearch) -> Steps:
        """Raise the Lagrangian bound, and hand its multipliers to the beam."""
        makespan = int(self.incumbent.placed["end"].max())
        for bound, multipliers in lagrangian_bounds(self._ticked, self._name, makespan):
            self.incumbent.raise_bound(bound)
            if multipliers is not None:
                beam.add_multipliers(multipliers)
            yield

    def _anneal(self, ends: float, random_state: np.random.Generator, heat: float = 1) -> Steps:
        """Anneal once from the incumbent, at the latest until the progress `ends`."""
        budget, begins = self.budget, self.budget.progress()

        def passed() -> float:
            return (budget.progress() - begins) / max(ends - begins, 1e-9)

        seconds, land = max(0, ends - begins) * budget.seconds, self._landscape.heated(heat)
        encoding, start = self.incumbent.encoding, self.incumbent.placed
        for found in cool(encoding, land, start, seconds, passed, random_state):
            if found is not None:
                self._annealed = min(self._annealed, self.incumbent.offer(found))
            yield

    def _prove(self, random_state: np.random.Generator) -> Steps:
        """CP-SAT follows the clock, so it is left out where a run must be repeatable."""
        if self.budget.is_timed:
            seconds = max(0.0, PHASES.proof - self.budget.progress()) * self.budget.seconds
            seed = int(random_state.integers(2**31))
            yield from prove(self.incumbent, self._name, seconds, seed)
