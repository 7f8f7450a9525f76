"""Jobs as the beam search sees them: types of identical jobs, each a chain of positions."""

import heapq
from collections import defaultdict

import numpy as np

from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.tables import NEVER, Ints, Records, Shop, zeros
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.beam.kernel import START_ROW
from drfjssp_pymoo.search.beam.ranking import PositionRow

_PLACEMENT = ("machine", "worker", "start", "end", "duration")


class JobTypes:
    """Jobs are of one type if their free operations, ready time and cost are equal.

    A path is a schedule in these terms: runs in order of start, each with a position in place of
    an operation.

    Attributes:
        rows: Of `PositionRow`, type after type, without `load` and `pace`.
        copies: By position, how many jobs pass it.
        last: By position, the last position of its type.
        n_levels: The number of free operations, which is the length of a path.
    """

    def __init__(self, shop: Shop, objective: str) -> None:
        traits = TRAITS[objective]
        is_dated = traits.over_jobs == "sum" and traits.counts_from == "due"
        op_types, is_fixed = shop.ops["op_type"].tolist(), shop.op_types["fixed"].tolist()
        types: dict[tuple[tuple[int, ...], int, int, float], list[int]] = defaultdict(list)
        jobs = shop.jobs[["first_op", "end_op", "ready", "due", "weight"]].tolist()
        for first, end, ready, due, weight in jobs:
            free = tuple(op_type for op_type in op_types[first:end] if not is_fixed[op_type])
            weight = weight if traits.is_weighted else 1.0
            if is_dated and due == NEVER:
                weight = 0.0
            if free:
                date = due if is_dated and weight else 0
                types[free, ready, date, weight].append(end - len(free))
        self._is_makespan = objective == "makespan"
        self.rows: Records = zeros(PositionRow, sum(len(free) for free, *_ in types))
        self.copies: Ints = np.zeros(len(self.rows), np.int64)
        self._first_ops: dict[int, list[int]] = {}  # by a type's first position
        first = 0
        for (free, ready, date, weight), first_ops in types.items():
            own = self.rows[first : first + len(free)]
            own["op_type"], own["ready"], own["date"], own["weight"] = free, ready, date, weight
            own["jobs"][0], own["is_last"][-1] = len(first_ops), True
            self.copies[first : first + len(free)] = len(first_ops)
            self._first_ops[first] = first_ops
            first += len(free)
        ends = np.flatnonzero(self.rows["is_last"])
        self.last: Ints = ends[np.searchsorted(ends, np.arange(len(self.rows)))]
        self.n_levels = int(self.copies.sum())
        self.rows["tail"] = self.to_the_end(shop.op_types["shortest"][self.rows["op_type"]])

    def __len__(self) -> int:
        """The number of positions."""
        return len(self.rows)

    def to_the_end(self, amounts: Records) -> Records:
        """Sum an amount per position from each position to the end of its type."""
        so_far = np.cumsum(amounts)
        return np.asarray(so_far[self.last] - so_far + amounts)

    def path(self, placed: Records) -> Records:
        """A schedule's free operations as runs in order of start."""
        position_of = np.full(len(placed), -1)
        for first, ops in self._first_ops.items():
            for offset in range(self.last[first] - first + 1):
                position_of[np.array(ops) + offset] = first + offset
        order = start_order(placed)
        order = order[position_of[order] >= 0]
        path = np.zeros(len(order), START_ROW)
        path["position"] = position_of[order]
        for field in _PLACEMENT:
            path[field] = placed[field][order]
        return path

    def cost(self, path: Records) -> float:
        """A path's makespan if that is the objective, else the sum of the jobs' costs."""
        if self._is_makespan:
            return float(path["end"].max())
        rows = self.rows[path["position"]]
        return float(rows["is_last"] * rows["weight"] @ np.maximum(path["end"] - rows["date"], 0))

    def placed(self, path: Records, template: Records) -> Records:
        """Give each run to the job that has waited longest. `template` has the fixed operations."""
        placed, ops = template.copy(), []
        waiting: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for position, first_ops in self._first_ops.items():
            waiting[position] = [(0, op) for op in first_ops]
        is_last = self.rows["is_last"].tolist()
        for position, end in path[["position", "end"]].tolist():
            _, op = heapq.heappop(waiting[position])
            ops.append(op)
            if not is_last[position]:
                heapq.heappush(waiting[position + 1], (end, op + 1))
        for field in _PLACEMENT:
            placed[field][ops] = path[field]
        return placed
