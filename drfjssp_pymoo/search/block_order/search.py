"""Where the search over the order of blocks applies, and its restarts."""

import math
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.builder import NONE
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.objectives import N_OBJECTIVES
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import SpanRow, zeros
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.annealing_setup import annealing_setup
from drfjssp_pymoo.search.block_order.clashes import find_clashes
from drfjssp_pymoo.search.block_order.kernel import BlockTables, TurnRow, anneal_order
from drfjssp_pymoo.search.budget import Budget, Steps
from drfjssp_pymoo.search.incumbent import Incumbent

SUPPORTED = frozenset(
    {Feature.WORKERS, Feature.CAN_WAIT, Feature.HANDOVER, Feature.HELPERS, Feature.NO_MACHINE}
    | {Feature.MIN_GAP, Feature.MAX_GAP, Feature.SAME_WORKER, Feature.OTHER_WORKER}
    | {Feature.SAME_MACHINE, Feature.DEADLINES}
)
"""Under these rules, a job may be shifted as a whole. The incumbent judges the deadlines."""


@dataclass(frozen=True)
class BlockOrderParameters:
    """Temperatures are shares of what a typical worse move costs."""

    hot: float = 0.13
    cold: float = 0.025
    max_moves: float = 100  # per job cubed; beyond this, restarts pay better
    turns_per_step: int = 100_000  # moves times jobs, which take a few milliseconds
    min_steps: int = 20  # so that a short walk still has a range of temperatures
    max_pairs: int = 2_000_000  # of operations on one machine; their table takes about a second


PARAMETERS = BlockOrderParameters()


def suits(encoding: Encoding, objective: str) -> bool:
    """Whether each job is one block, and the objective follows from the jobs' ends."""
    ticked = encoding.ticked
    if not ({Feature.MAX_GAP} <= ticked.features <= SUPPORTED and TRAITS[objective].over_jobs):
        return False
    tables, n_jobs = encoding.tables, len(ticked.jobs)
    n_blocks = int((tables.rules.gaps["slack"] > tables.block_slack).sum())
    is_small = n_jobs * encoding.n_operations <= PARAMETERS.max_pairs
    return is_small and 1 < n_blocks == n_jobs < encoding.n_operations


def is_complete(encoding: Encoding) -> bool:
    """Whether the jobs' starts are all that there is to decide."""
    gaps, shop = encoding.tables.rules.gaps, encoding.shop
    has_slack = gaps["slack"][gaps["successor"] != NONE].any() or shop.op_types["can_wait"].any()
    has_choice = not len(shop.op_types) == len(shop.choices) == len(shop.modes)
    return not (has_slack or has_choice or Feature.HELPERS in encoding.ticked.features)


class BlockOrderSearch:
    """Shifts the jobs of the incumbent. Each keeps its machines, its people and its gaps.

    Attributes:
        is_refused: Its latest schedule breaks a rule that it ignores.
    """

    def __init__(self, incumbent: Incumbent, budget: Budget, objective: str) -> None:
        self._incumbent, self._budget, self.is_refused = incumbent, budget, False
        tables, self._placed = incumbent.encoding.tables, incumbent.placed
        rules, builder = tables.rules, tables.new_builder()
        self._job_of, self._jobs = rules.ops["job"], rules.jobs.copy()
        self._jobs["ready"] = tables.earliest_starts[rules.jobs["first_op"]]
        self._starts = self._placed["start"][rules.jobs["first_op"]]
        self._lengths = self._placed["end"][rules.jobs["end_op"] - 1] - self._starts
        self._cost = annealing_setup(tables.shop, objective).function.cost[:N_OBJECTIVES]

        tables.build_placements(builder, self._placed)
        is_held = (builder.uses["resource"] != NONE) & (builder.uses["start"] < builder.uses["end"])
        uses, jobs = builder.uses[is_held], self._job_of[rules.users[is_held]]
        uses["start"] -= self._starts[jobs]
        uses["end"] -= self._starts[jobs]
        self._clashes = find_clashes(len(self._jobs), jobs, uses)

    def steps(self, random_state: np.random.Generator, ends: float) -> Steps:
        """Anneal from random orders, again and again until the progress `ends`."""
        p, n_jobs, progress = PARAMETERS, len(self._jobs), self._budget.progress
        max_moves = p.max_moves * n_jobs**3
        moves = math.ceil(min(p.turns_per_step / n_jobs, max_moves / p.min_steps))
        offered = math.inf
        while (begins := progress()) < ends:
            tables, steps, share = self._new_tables(random_state), 0, 0.0
            typical = anneal_order(tables, 0.0, moves)
            while share < 1:
                temperature = typical * p.hot ** (1 - share) * p.cold**share
                typical = anneal_order(tables, temperature, moves)
                steps += 1
                share = max(steps * moves / max_moves, (progress() - begins) / (ends - begins))
                if tables.best_cost[0] < offered:
                    offered = tables.best_cost[0]
                    self._offer(tables)
                yield

    def _new_tables(self, random_state: np.random.Generator) -> BlockTables:
        count = len(self._jobs)
        current, trial, best = (zeros(TurnRow, count) for _ in range(3))
        trial["job"] = np.lexsort((random_state.random(count), self._jobs["ready"]))
        return BlockTables(
            clashes=self._clashes,
            jobs=self._jobs,
            lengths=self._lengths,
            longest=int(self._lengths.max()),
            cost=self._cost,
            current=current,
            trial=trial,
            best=best,
            ends=zeros(SpanRow, count),
            values=np.zeros(N_OBJECTIVES),
            best_cost=np.full(1, math.inf),
            rng=new_rng(random_state),
        )

    def _offer(self, tables: BlockTables) -> None:
        shifts, placed = -self._starts, self._placed.copy()
        shifts[tables.best["job"]] += tables.best["start"]
        placed["start"] += shifts[self._job_of]
        placed["end"] += shifts[self._job_of]
        self.is_refused = self._incumbent.offer(placed) == math.inf
