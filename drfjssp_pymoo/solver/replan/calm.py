"""The search for a plan that is good and moves little: each move must pay its price."""

import math
import threading
from collections.abc import Sequence
from functools import partial

import numpy as np

from drfjssp_pymoo.algorithms.auto_search import GENERATION_SECONDS, STEPS_PER_GENERATION
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker import Violation, check
from drfjssp_pymoo.model.identity import MatchedPlan
from drfjssp_pymoo.model.past.changes import MOVED, changes, leeway
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.annealing_setup import anchored, capped
from drfjssp_pymoo.search.budget import Steps, follow
from drfjssp_pymoo.search.ruin_recreate.annealing import anneal_once
from drfjssp_pymoo.search.ruin_recreate.walk import Walk
from drfjssp_pymoo.solver.attempt import Attempt
from drfjssp_pymoo.solver.replan.repair import anchors_of, move_weights, repairs

_ROUNDING = 1e-7  # values are rounded to eight decimals, by sums in different orders


class CalmSearch:
    """Anneals from repairs of the earlier plan, whose places are the anchors.

    Args:
        problem: Has one built-in objective, or two of which the first counts far more.
        frozen_until: What was to start before then moves only if it must.

    Attributes:
        starts: The plans to start from. After a search, the best is the first.
    """

    def __init__(
        self, problem: DRFJSSP, earlier: Sequence[Assignment], frozen_until: float = 0
    ) -> None:
        self._problem, self._names = problem, list(map(str, problem.objectives))
        self.starts = repairs(problem, earlier)
        ticks = problem.ticked.grid.down(leeway(problem.instance))
        anchors = anchors_of(problem, earlier, frozen_until)
        self._setup = anchored(problem.shop, len(problem.ticked.jobs), self._names, *anchors, ticks)
        self._score, self._lock = (math.inf, math.inf), threading.Lock()

    @property
    def is_valid(self) -> bool:
        """Whether the best plan so far keeps every rule."""
        return self._score[0] == 0

    def schedule(self) -> Schedule:
        return self._schedule(self.starts[0])

    def violations(self) -> list[Violation]:
        """Return the rules that the best plan so far breaks."""
        rows = self._problem.ticked.assignments(self._problem.encoding.rows(self.starts[0]))
        return check(self._problem.instance, rows)

    def add_start(self, rows: Sequence[Assignment]) -> None:
        self.starts.append(repairs(self._problem, rows)[0])

    def stay_near(self, solved: Schedule, tolerance: float) -> None:
        """Accept only plans within a share of this one's last objective, and none of a first."""
        encoding, ceilings = self._problem.encoding, _ceilings(self._problem, solved, tolerance)
        ticks = {n: c / encoding.scale(n) for n, c in zip(self._names, ceilings, strict=True)}
        self._setup, self._score = capped(encoding.shop, self._setup, ticks), (math.inf, math.inf)
        self.starts.insert(1, encoding.place(encoding.repair(solved)))

    def rank_starts(self, attempt: Attempt) -> None:
        """Put the best start first, and offer it."""
        walk, random_state = Walk(self._problem.encoding.tables), np.random.default_rng(0)
        ranked = []
        for start in self.starts:
            walk.begin(self._setup.function, start, random_state)
            ranked.append((walk.best_score, walk.best()))
        ranked.sort(key=lambda each: each[0])
        self.starts = [placed for _, placed in ranked]
        self._offer(attempt, *ranked[0])

    def search(self, attempt: Attempt, share: float) -> None:
        """Keep the best plan in `attempt`. The search takes this `share` of its limits."""
        self.rank_starts(attempt)
        part, is_timed = attempt.part(share), not attempt.generations
        count = self._problem.threads if is_timed else 1
        streams = np.random.default_rng(attempt.seed).spawn(count)
        walks = [
            self._anneal(attempt, part, self.starts[number % len(self.starts)], stream)
            for number, stream in enumerate(streams)
        ]
        if not attempt.is_over:
            follow(walks, lambda: False)

    def _anneal(
        self, attempt: Attempt, part: Attempt, start: Records, random_state: np.random.Generator
    ) -> Steps:
        walk, steps = Walk(self._problem.encoding.tables), 0
        seconds = part.generations * GENERATION_SECONDS if part.generations else part.remaining

        def passed() -> float:
            if part.generations and not part.is_over:
                return steps / (part.generations * STEPS_PER_GENERATION)
            return 1.0 if part.is_over else part.elapsed / (part.time_limit or math.inf)

        def better() -> Records | None:
            return self.starts[0] if self._score < walk.best_score else None

        for found in anneal_once(walk, self._setup, start, seconds, passed, random_state, better):
            steps += 1
            if found is not None:
                self._offer(attempt, walk.best_score, found)
            yield

    def _offer(self, attempt: Attempt, score: tuple[int, float], placed: Records) -> None:
        with self._lock:
            if score > self._score:
                return
            self._score, self.starts[0] = score, placed
            if self.is_valid:
                decode = partial(self._schedule, placed)
                attempt.offer(self._problem.score(self._problem.chromosome(placed))[0], decode)
                attempt.best = lambda: [decode()]

    def _schedule(self, placed: Records) -> Schedule:
        return self._problem.ticked.schedule(self._problem.encoding.rows(placed))


def _ceilings(problem: DRFJSSP, solved: Schedule, tolerance: float) -> list[float]:
    *first, last = (solved.value(objective) for objective in problem.objectives)
    return [value + _ROUNDING for value in (*first, last + tolerance * abs(last))]


def is_near(problem: DRFJSSP, plan: Schedule, solved: Schedule, tolerance: float) -> bool:
    """Whether a plan is within the tolerance. On a rounded grid, ticks alone cannot tell."""
    ceilings = _ceilings(problem, solved, tolerance)
    return all(
        plan.value(o) <= ceiling for o, ceiling in zip(problem.objectives, ceilings, strict=True)
    )


def calmest(problem: DRFJSSP, earlier: MatchedPlan, solved: Schedule, tolerance: float) -> Schedule:
    """Return `solved` or a repair, whichever moves least among those within the tolerance."""
    X = np.array([problem.chromosome(placed) for placed in repairs(problem, earlier.rows)])
    plans = map(problem.decode, X[problem.evaluated(X).violation == 0])

    def weight(plan: Schedule) -> tuple[float, int]:
        found = [own for own in changes(earlier, plan, {}, ()) if own.before and own.after]
        starts = np.array([own.before.start for own in found if own.before and own.kind == MOVED])
        return float(move_weights(plan.instance, starts, 0).sum()), len(found)

    return min([solved, *(p for p in plans if is_near(problem, p, solved, tolerance))], key=weight)
