"""Chromosomes of one instance: their layers, and the way to placements, values and back."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from drfjssp_pymoo.kernels import decoder, objectives
from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.packing import pack
from drfjssp_pymoo.kernels.tables import HOLD, PLACED_ROW, WAIT, Floats, Ints, Records
from drfjssp_pymoo.kernels.threads import run_together
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.ticked import TickedInstance

_OPERATIONS_WORTH_A_THREAD = 1500


class Encoding:
    """The Python side of the decoder. It trusts its chromosomes: `DRFJSSP` checks them first.

    Attributes:
        can_violate: Whether a chromosome can break a rule, which gives it an excess above 0.
    """

    def __init__(self, ticked: TickedInstance, waits: bool) -> None:
        self.ticked, self.waits = ticked, waits
        self.shop = pack(ticked)._replace(has_waits=waits)
        self.n_operations = len(ticked.operations)
        self.n_layers = WAIT + waits * (1 + bool(self.shop.op_types["can_wait"].any()))
        self.can_violate = False

    def layers(self, X: Ints) -> Ints:
        """Return chromosomes reshaped to (..., n_layers, n_operations); a view if possible."""
        return X.reshape(*X.shape[:-1], self.n_layers, self.n_operations)

    def place(self, x: Ints) -> Records:
        """Decode one chromosome into a placement per operation, in ticks."""
        workspace = decoder.new_workspace(self.shop)
        values = np.empty((1, objectives.N_OBJECTIVES))
        decoder.evaluate(self.shop, self.layers(x.reshape(1, -1)), False, workspace, values)
        return workspace.placed

    def chromosome(self, placed: Records, order: Ints | None = None) -> Ints:
        """The inverse of `place`. Where operations clash, the first in `order` has its way."""
        order = start_order(placed) if order is None else order
        genes = np.zeros((HOLD + 1, self.n_operations), np.int64)
        decoder.encode(self.shop, order, placed, decoder.new_workspace(self.shop), genes)
        return genes[: self.n_layers].flatten()

    def rows(self, placed: Records) -> list[Sequence[int]]:
        """Return placements as `TickedInstance.schedule` and the exact models take them."""
        return [row[:4] for row in placed.tolist()]

    def records(self, rows: Sequence[Sequence[int]]) -> Records:
        """The inverse of `rows`, good for `chromosome`."""
        return np.array([(*row[:4], 0) for row in rows], PLACED_ROW)

    def schedule(self, x: Ints) -> Schedule:
        """Return the checked schedule of one chromosome; raise InfeasibleError on an excess."""
        return self.ticked.schedule(self.rows(self.place(x)))

    def evaluate(
        self, genes: Ints, names: Sequence[str], threads: int = 1
    ) -> tuple[Floats, Floats]:
        """Return the objectives and the excess of chromosomes shaped as by `layers`.

        Both are in the user's unit. A chromosome with an excess of 0 keeps every rule.
        """
        with_loads = any(TRAITS[name].needs_loads for name in names)
        measured = np.zeros((len(genes), objectives.N_OBJECTIVES))
        parts = min(threads, 1 + len(genes) * self.n_operations // _OPERATIONS_WORTH_A_THREAD)

        def evaluate(start: int, end: int) -> None:
            workspace = decoder.new_workspace(self.shop)
            rows = slice(start, end)
            decoder.evaluate(self.shop, genes[rows], with_loads, workspace, measured[rows])

        cuts = [len(genes) * part // parts for part in range(parts + 1)]
        run_together([partial(evaluate, *rows) for rows in pairwise(cuts)])
        values = measured[:, [objectives.CODES[name] for name in names]]
        return (values * [self.scale(name) for name in names]).round(8), np.zeros(len(genes))

    def scale(self, name: str) -> float:
        """What turns an objective as kernels measure it into the user's unit."""
        return self.ticked.grid.time(1) if TRAITS[name].unit == "time" else 1.0
