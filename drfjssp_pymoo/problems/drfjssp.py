"""The scheduling problem as a pymoo Problem."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels import genome
from drfjssp_pymoo.kernels.adoption import adopt
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.tables import JOB, MACHINE, WORKER, Floats, Ints, Records
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.limits import MAX_TICKS
from drfjssp_pymoo.model.schedule import OBJECTIVES, Objective, Schedule, objective_name
from drfjssp_pymoo.model.ticked import TickedInstance

LONGEST_WAIT = 10 * MAX_TICKS


class DRFJSSP(Problem):
    """The dual-resource flexible job shop with partial resource allocation.

    A chromosome is a row of integers: layer after layer, each with a column per operation. Column
    k is the k-th operation to be placed. Its genes are its job (the job's n-th column is its n-th
    operation), its machine and its worker, numbered from 0 in the instance's order; worker -1 is
    nobody. Each operation goes to its earliest start, gaps included.

    Args:
        objectives: Names from `OBJECTIVES`, or functions of a `Schedule`. All are minimised.
        waits: Add a fourth layer: by how many ticks each start is put off on purpose. If any
            operation can wait, a fifth does the same for its last intervention.
        threads: For evaluating a population; by default all cores.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: Objective | Sequence[Objective] = "total_completion_time",
        *,
        waits: bool = False,
        threads: int | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {instance!r}; read(path) gives one")
        self.instance = instance
        self.objectives = listed(objectives)
        self.waits = bool(waits)
        self.threads = thread_count(threads)
        self.ticked = TickedInstance(instance)
        self.encoding = Encoding(self.ticked, self.waits)
        self.shop = shop = self.encoding.shop
        self.n_operations, self.n_layers = instance.n_operations, self.encoding.n_layers
        longest = int(shop.op_types["longest"].max())
        low = [0, 0, shop.modes["worker"].min(), 0, 0]
        high = [
            len(shop.jobs) - 1,
            shop.n_machines - 1,
            len(instance.workers) - 1,
            longest,
            longest,
        ]
        super().__init__(
            n_var=self.n_layers * self.n_operations,
            n_obj=len(self.objectives),
            xl=np.repeat(low[: self.n_layers], self.n_operations),
            xu=np.repeat(high[: self.n_layers], self.n_operations),
            vtype=int,
        )

    def with_objectives(self, objectives: Sequence[Objective]) -> "DRFJSSP":
        """The same problem and chromosomes under other objectives."""
        other = copy.copy(self)
        other.objectives, other.n_obj = listed(objectives), len(objectives)
        return other

    def layers(self, X: Any) -> Any:
        """Return chromosomes reshaped to (..., n_layers, n_operations); a view if possible."""
        return X.reshape(*X.shape[:-1], self.n_layers, self.n_operations)

    def decode(self, x: ArrayLike) -> Schedule:
        """Return the checked schedule of one chromosome."""
        return self.ticked.schedule(self.encoding.rows(self.place(x)))

    def encode(self, schedule: Iterable[Assignment]) -> Ints:
        """Return the chromosome of a schedule, with its operations in order of start.

        With waits, decoding it gives the schedule back if its times lie on the instance's tick.
        Rows from another version of the instance are adapted: what no longer fits moves.
        """
        return self.chromosome(adopt(self.ticked, schedule))

    def place(self, x: ArrayLike) -> Records:
        """Decode one chromosome into a record per operation, in ticks."""
        genes = self.checked(x)
        if len(genes) != 1:
            raise InputError(f"decode takes one chromosome, not {len(genes)}; pick a row")
        return self.encoding.place(genes[0])

    def chromosome(self, placed: Records, order: Ints | None = None) -> Ints:
        """The inverse of `place`. Where operations clash, the first in `order` has its way."""
        return self.encoding.chromosome(placed, order)

    def checked(self, X: ArrayLike) -> Ints:
        """Return chromosomes as kernels take them; raise if infeasible, as kernels do not check."""
        rows = np.atleast_2d(X)
        if rows.ndim != 2 or rows.shape[1] != self.n_var:
            raise InputError(f"a chromosome has {self.n_var} genes; got the shape {np.shape(X)}")
        if rows.dtype.kind == "O" and None in rows:
            raise InputError("a chromosome is None; an operator's _do must return its rows")
        if rows.dtype.kind not in "iu":
            whole = rows.dtype.kind == "f" and np.all((rows == rows.round()) & (abs(rows) < 2**53))
            if not whole:
                raise InputError(f"a chromosome has genes that are not whole numbers; {_REMEDY}")
        genes: Ints = self.layers(np.require(rows, np.int64, ["C", "W"]))
        next_op = np.empty(len(self.shop.jobs), np.int64)
        fault, row, column, op = genome.first_fault(self.shop, genes, LONGEST_WAIT, next_op)
        if fault:
            cause = self._explain(fault, genes[row, :, column], op)
            raise InputError(f"chromosome {row}, column {column}: {cause}; {_REMEDY}")
        return genes

    def _explain(self, fault: int, genes: Ints, op: int) -> str:
        if fault == genome.BAD_JOB:
            return f"there is no job number {genes[JOB]}"
        job = self.instance.jobs[genes[JOB]]
        if fault == genome.SURPLUS_JOB:
            return f"job {job.name} appears more often than its {len(job.operations)} operations"
        who = f"job {job.name}, operation {op - self.shop.jobs[genes[JOB]].first_op + 1}"
        if fault == genome.BAD_WAIT:
            return f"the wait of {who} is not from 0 to {LONGEST_WAIT:,} ticks"
        pair = f"machine number {genes[MACHINE]} with worker number {genes[WORKER]}"
        return f"{pair} is not eligible for {who}"

    def _evaluate(self, X: ArrayLike, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self.values(self.checked(X))

    def values(self, genes: Ints) -> Floats:
        """Return F for feasible chromosomes, shaped as by `checked`."""
        built_in = [i for i, objective in enumerate(self.objectives) if isinstance(objective, str)]
        F = np.zeros((len(genes), self.n_obj))
        names = [str(self.objectives[column]) for column in built_in]
        F[:, built_in], _ = self.encoding.evaluate(genes, names, self.threads)
        if own := [column for column in range(self.n_obj) if column not in built_in]:
            for row, chromosome in enumerate(genes):
                schedule = self.decode(chromosome.ravel())
                F[row, own] = [schedule.value(self.objectives[column]) for column in own]
        return F

    def scale(self, code: int) -> float:
        """What turns an objective as kernels measure it into the user's unit."""
        return self.encoding.scale(list(OBJECTIVES)[max(code, 0)])

    def __deepcopy__(self, memo: object) -> "DRFJSSP":
        return self  # nothing changes it, and pymoo's history would copy it every generation


_REMEDY = "use pymoo_operators(), or give the operator that made it repair=FeasibilityRepair()"


def listed(objectives: Objective | Sequence[Objective]) -> tuple[Objective, ...]:
    """Return one or several objectives as a tuple, checked."""
    several = isinstance(objectives, Iterable) and not isinstance(objectives, str)
    given: tuple[Any, ...] = tuple(objectives) if several else (objectives,)  # type: ignore[arg-type]
    names = [objective_name(objective) for objective in given]
    if not given or len(set(given)) < len(given):
        raise InputError(f"give at least one objective, and each only once, not {names}")
    return given


def code_of(objective: Objective) -> int:
    """The kernels' number for an objective; -1 for a user's function."""
    return list(OBJECTIVES).index(objective) if isinstance(objective, str) else -1


def as_drfjssp(problem: object, user: object) -> DRFJSSP:
    """Return the problem, if it is one that our operators and algorithms understand."""
    if not isinstance(problem, DRFJSSP):
        raise InputError(f"{type(user).__name__} needs a DRFJSSP, not a {type(problem).__name__}")
    return problem


def get_problem(name: str, *args: Any, **kwargs: Any) -> Problem:
    """Build "drfjssp" from the arguments of `DRFJSSP`; hand any other name to pymoo."""
    if name.lower() == "drfjssp":
        return DRFJSSP(*args, **kwargs)
    from pymoo.problems import get_problem as pymoo_problem  # imports every test problem

    return pymoo_problem(name, *args, **kwargs)
