"""Chromosomes of one instance: their layers, and the way to placements, values and back."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from drfjssp_pymoo.kernels import objectives
from drfjssp_pymoo.kernels.adoption import wished_placements
from drfjssp_pymoo.kernels.builder.coder import WideCoder
from drfjssp_pymoo.kernels.coder import PlainCoder
from drfjssp_pymoo.kernels.jit import raise_if_abandoned
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records
from drfjssp_pymoo.kernels.threads import run_together
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.dependence import displaced
from drfjssp_pymoo.model.features import PLAIN
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.ticked import TickedInstance

_OPERATIONS_WORTH_A_THREAD = 1500
_OPERATIONS_BETWEEN_STOPS = 200_000  # some hundredths of a second


class Encoding:
    """The Python side of the decoders. It trusts its chromosomes: `DRFJSSP` checks them first.

    Attributes:
        shop: The tables that operators on chromosomes need, whatever the rules.
        can_violate: Whether a chromosome can break a rule, which gives it an excess above 0.
        job_of_branch: For each number of the job layer, the job that it is a branch of.
    """

    def __init__(self, ticked: TickedInstance, waits: bool) -> None:
        self.ticked, self.waits = ticked, waits
        self.is_plain = ticked.features <= PLAIN
        self.coder = (PlainCoder if self.is_plain else WideCoder)(ticked, waits)
        self.shop, self.can_violate = self.coder.shop, self.coder.can_violate
        self.n_operations, self.n_layers = len(ticked.operations), self.coder.n_layers
        job_ends = np.cumsum([len(job.operations) for job in ticked.jobs])
        self.job_of_branch = np.searchsorted(job_ends, self.shop.jobs["first_op"], side="right")

    def layers(self, X: Ints) -> Ints:
        """Return chromosomes reshaped to (..., n_layers, n_operations); a view if possible."""
        return X.reshape(*X.shape[:-1], self.n_layers, self.n_operations)

    def bounds(self) -> tuple[list[int], list[int]]:
        """The least and the most useful gene of each layer."""
        shop, coder, n_workers = self.shop, self.coder, len(self.ticked.instance.workers)
        low = [0, min(0, shop.choices["machine"].min()), shop.modes["worker"].min()]
        high = [len(shop.jobs) - 1, shop.n_machines - 1, n_workers - 1]
        high += [int(shop.op_types["longest"].max())] * coder.n_waits
        high += [n_workers] * coder.n_attendants + [1] * bool(shop.split_layer)
        return low + [0] * (len(high) - len(low)), high

    def place(self, x: Ints) -> Records:
        """Decode one chromosome into a placement per operation, in ticks."""
        values = np.empty((1, objectives.N_OBJECTIVES))
        self.coder.evaluate(self.layers(x.reshape(1, -1)), False, values, np.zeros(1))
        return self.coder.last_placed()

    def chromosome(self, placed: Records, order: Ints | None = None) -> Ints:
        """The inverse of `place`. Where operations clash, the first in `order` has its way."""
        return self.coder.encode(placed, order).flatten()

    def rows(self, placed: Records) -> list[Sequence[int]]:
        """Return placements as `TickedInstance.schedule` and the exact models take them."""
        return self.coder.rows(placed)

    def records(self, rows: Sequence[Sequence[int]]) -> Records:
        """The inverse of `rows`, good for `chromosome`."""
        return self.coder.records(rows)

    def adopt(self, schedule: Iterable[Assignment]) -> Records:
        """Return where each operation would like to be: eligible and in order, but unchecked.

        The schedule may stem from another version of the instance. An operation without a row
        follows its predecessors.
        """
        wished, durations = wished_placements(self.ticked, schedule)
        placed = self.records(wished)  # type: ignore[arg-type]
        placed["duration"] = durations
        self.coder.raise_to_predecessors(placed)
        return placed

    def repair(self, schedule: Iterable[Assignment]) -> Ints:
        """Return the chromosome of a schedule that may stem from another version of the instance.

        On a plain instance, what no longer fits pushes the rest along. On others it goes last,
        into the gaps, since there a push tears batches from their shifts and their hold times.
        """
        rows = fields.items("a schedule", schedule, Assignment)
        wished = self.adopt(rows)
        if self.is_plain:
            return self.chromosome(wished)
        is_displaced = displaced(self.ticked.instance, rows)
        return self.chromosome(wished, np.lexsort((wished["end"], wished["start"], is_displaced)))

    def m_last(self, genes: Ints, noise: float, random_state: np.random.Generator) -> None:
        """Fill zeroed chromosomes by dispatching: the first without noise, the others with some."""
        self.coder.dispatch(genes, noise, random_state)

    def schedule(self, x: Ints) -> Schedule:
        """Return the checked schedule of one chromosome; raise InfeasibleError on an excess."""
        return self.ticked.schedule(self.rows(self.place(x)))

    def evaluate(
        self, genes: Ints, names: Sequence[str], threads: int = 1, placed: Records = None
    ) -> tuple[Floats, Floats]:
        """Return the objectives and the excess of chromosomes shaped as by `layers`.

        Both are in the user's unit. A chromosome with an excess of 0 keeps every rule. `placed`,
        from `new_placements`, receives each chromosome's placements.
        """
        with_loads = any(TRAITS[name].needs_loads for name in names)
        measured, excess = np.zeros((len(genes), objectives.N_OBJECTIVES)), np.zeros(len(genes))
        parts = min(threads, 1 + len(genes) * self.n_operations // _OPERATIONS_WORTH_A_THREAD)
        at_once = 1 + _OPERATIONS_BETWEEN_STOPS // self.n_operations if placed is None else 1

        def evaluate(start: int, end: int) -> None:
            for first in range(start, end, at_once):
                raise_if_abandoned()
                rows = slice(first, min(end, first + at_once))
                self.coder.evaluate(genes[rows], with_loads, measured[rows], excess[rows])
                if placed is not None:
                    placed[first] = self.coder.last_placed()

        cuts = [len(genes) * part // parts for part in range(parts + 1)]
        run_together([partial(evaluate, *rows) for rows in pairwise(cuts)])
        values = measured[:, [objectives.CODES[name] for name in names]]
        scaled = (values * [self.scale(name) for name in names]).round(8)
        return scaled, excess * self.ticked.grid.time(1)

    def new_placements(self, count: int) -> Records:
        """Room for the placements of `count` chromosomes."""
        return np.zeros((count, self.n_operations), self.coder.placed_row)

    def scale(self, name: str) -> float:
        """What turns an objective as kernels measure it into the user's unit."""
        return self.ticked.grid.time(1) if TRAITS[name].unit == "time" else 1.0
