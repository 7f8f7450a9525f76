"""Jobs as the beam search sees them: types of identical jobs, each a row of stages."""

import heapq
from collections import defaultdict

import numpy as np

from drfjssp_pymoo.kernels import objectives as codes
from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.tables import NEVER, Ints, Records, Shop
from drfjssp_pymoo.search.beam.kernel import RUN_ROW
from drfjssp_pymoo.search.beam.ranking import STAGE_ROW

_WEIGHTED = (codes.WEIGHTED_COMPLETION_TIME, codes.TOTAL_TARDINESS)
_DATED = (codes.TOTAL_TARDINESS, codes.TARDY_JOBS)


class Stages:
    """Jobs are of one type if their free operations, ready time and cost are equal.

    Attributes:
        rows: Of `STAGE_ROW`, without claims.
        copies: By stage, how many jobs pass it.
        last: By stage, the last stage of its type.
        n_levels: The number of free operations.
    """

    def __init__(self, shop: Shop, code: int) -> None:
        op_types, is_fixed = shop.ops["op_type"].tolist(), shop.op_types["fixed"].tolist()
        types: dict[tuple[tuple[int, ...], int, int, float], list[int]] = defaultdict(list)
        for first, end, ready, due, weight in shop.jobs.tolist():
            free = tuple(op_type for op_type in op_types[first:end] if not is_fixed[op_type])
            weight = weight if code in _WEIGHTED else 1.0
            if code in _DATED and due == NEVER:
                weight = 0.0
            if free:
                date = due if code in _DATED and weight else 0
                types[free, ready, date, weight].append(end - len(free))
        self._code = code
        rows: list[tuple[float, ...]] = []
        copies = []
        self._first_ops: dict[int, list[int]] = {}
        for (free, ready, date, weight), first_ops in types.items():
            self._first_ops[len(rows)] = first_ops
            for position, op_type in enumerate(free):
                jobs = 0 if position else len(first_ops)
                rows.append(
                    (op_type, position + 1 == len(free), ready, date, jobs, weight, 0, 0, 0)
                )
                copies.append(len(first_ops))
        self.rows: Records = np.array(rows, STAGE_ROW)
        self.copies: Ints = np.array(copies, np.int64)
        ends = np.flatnonzero(self.rows["is_last"])
        self.last: Ints = ends[np.searchsorted(ends, np.arange(len(rows)))]
        self.n_levels = int(self.copies.sum())
        self.rows["tail"] = self.to_the_end(shop.op_types["shortest"][self.rows["op_type"]])

    def __len__(self) -> int:
        return len(self.rows)

    def to_the_end(self, amounts: Records) -> Records:
        """Sum an amount per stage from each stage to the end of its type."""
        so_far = np.cumsum(amounts)
        return np.asarray(so_far[self.last] - so_far + amounts)

    def path(self, placed: Records) -> Records:
        """A schedule's free operations as runs in order of start."""
        stage_of = np.full(len(placed), -1)
        for first, ops in self._first_ops.items():
            for position in range(self.last[first] - first + 1):
                stage_of[np.array(ops) + position] = first + position
        order = start_order(placed)
        order = order[stage_of[order] >= 0]
        path = np.zeros(len(order), RUN_ROW)
        path["stage"] = stage_of[order]
        for field in placed.dtype.names or ():
            path[field] = placed[field][order]
        return path

    def cost(self, path: Records) -> float:
        """What paths are compared by: the makespan if that is the goal, else the jobs' costs."""
        if self._code == codes.MAKESPAN:
            return float(path["end"].max())
        rows = self.rows[path["stage"]]
        return float(rows["is_last"] * rows["weight"] @ np.maximum(path["end"] - rows["date"], 0))

    def placed(self, path: Records, template: Records) -> Records:
        """Give each run to the job that has waited longest. `template` has the fixed operations."""
        placed, ops = template.copy(), []
        waiting: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for stage, first_ops in self._first_ops.items():
            waiting[stage] = [(0, op) for op in first_ops]
        is_last = self.rows["is_last"].tolist()
        for stage, end in path[["stage", "end"]].tolist():
            _, op = heapq.heappop(waiting[stage])
            ops.append(op)
            if not is_last[stage]:
                heapq.heappush(waiting[stage + 1], (end, op + 1))
        for field in placed.dtype.names or ():
            placed[field][ops] = path[field]
        return placed
