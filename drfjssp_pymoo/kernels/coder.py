"""Decoding and encoding the chromosomes of a plain instance."""

import threading
from collections.abc import Sequence

import numpy as np

from drfjssp_pymoo.kernels import decoder, mlast
from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.jit import raise_if_abandoned
from drfjssp_pymoo.kernels.packing import pack
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import HOLD, PLACED_ROW, WAIT, Floats, Ints, Records
from drfjssp_pymoo.model.ticked import TickedInstance


class PlainCoder:
    """What `Encoding` needs of a plain instance. Chromosomes are shaped (layers, operations)."""

    can_violate = False
    n_attendants = 0
    placed_row = PLACED_ROW

    def __init__(self, ticked: TickedInstance, waits: bool) -> None:
        self.shop = pack(ticked)._replace(has_waits=waits)
        self.n_waits = waits * (1 + bool(self.shop.op_types["can_wait"].any()))
        self.n_layers = WAIT + self.n_waits
        self._threads = threading.local()

    def evaluate(self, genes: Ints, with_loads: bool, values: Floats, excess: Floats) -> None:
        """Fill a row of `values` for each chromosome, in ticks. `excess` starts as 0."""
        decoder.evaluate(self.shop, genes, with_loads, self._workspace, values)

    def last_placed(self) -> Records:
        """The placements of the chromosome that this thread evaluated last."""
        return self._workspace.placed.copy()

    def encode(self, placed: Records, order: Ints | None) -> Ints:
        """The chromosome that books these placements in this order, or by start."""
        order = start_order(placed) if order is None else order
        genes = np.zeros((HOLD + 1, len(placed)), np.int64)
        decoder.encode(self.shop, order, placed, self._workspace, genes)
        return genes[: self.n_layers]

    def dispatch(self, genes: Ints, noise: float, random_state: np.random.Generator) -> None:
        """Write M-LAST's chromosome into the first zeroed row, and noisy ones into the others."""
        buffers = mlast.new_queues(self.shop), self._workspace, new_rng(random_state)
        for row, chromosome in enumerate(genes):
            raise_if_abandoned()
            blur = noise * random_state.random() if row else 0.0
            mlast.dispatch(self.shop, chromosome, blur, *buffers)

    def rows(self, placed: Records) -> list[Sequence[int]]:
        """Return placements as `TickedInstance.schedule` and the exact models take them."""
        return [row[:4] for row in placed.tolist()]

    def records(self, rows: Sequence[Sequence[int]]) -> Records:
        """The inverse of `rows`, but for the durations, which are left 0."""
        return np.array([(*row[:4], 0) for row in rows], PLACED_ROW)

    def raise_to_predecessors(self, placed: Records) -> None:
        """Move each free operation later until it follows its predecessor and its job is ready."""
        is_fixed = self.shop.op_types["fixed"][self.shop.ops["op_type"]].tolist()
        starts, ends = placed["start"].tolist(), placed["end"].tolist()
        shortest_ends = (placed["start"] + placed["duration"]).tolist()
        for first, end, ready in self.shop.jobs[["first_op", "end_op", "ready"]].tolist():
            for op in range(first, end):
                if not is_fixed[op] and starts[op] < ready:
                    ends[op] = max(ends[op], shortest_ends[op] + ready - starts[op])
                    starts[op] = ready
                ready = max(ready, ends[op])
        placed["start"], placed["end"] = starts, ends

    @property
    def _workspace(self) -> decoder.Workspace:
        if not hasattr(self._threads, "workspace"):
            self._threads.workspace = decoder.new_workspace(self.shop)
        return self._threads.workspace
