"""The scheduling problem as a pymoo Problem."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.jit import raise_if_abandoned
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.garbage import without_garbage_collection
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.past.past import settled
from drfjssp_pymoo.model.schedule import OBJECTIVES, Objective, Schedule
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.problems import released_pickles
from drfjssp_pymoo.problems.arrays import ScheduleArrays, Vectorized
from drfjssp_pymoo.problems.clock import discount_compiling
from drfjssp_pymoo.problems.criteria import Constraint, limits_of, listed, listed_constraints
from drfjssp_pymoo.problems.evaluated import Evaluated
from drfjssp_pymoo.problems.validation import checked_genes
from drfjssp_pymoo.search.incumbent import Ceiling

released_pickles.make_readable()

_TABLES = ("ticked", "encoding", "shop")
_EVALUATING_METHODS = ("evaluate", "do", "_evaluate_vectorized", "_evaluate")


class DRFJSSP(Problem):
    """The dual-resource flexible job shop with partial resource allocation.

    A chromosome is a row of integers: layer after layer, each with a column per operation. Column
    k is the k-th operation to be placed. Its genes are its job (the job's n-th column is its n-th
    operation), its machine and its worker, numbered from 0 in the instance's order; -1 is none.
    Each operation goes to its earliest start, gaps included. Where jobs have branches, the first
    layer numbers those. Hand-overs, helpers and batches add layers after the waits.

    `G` has a column for each constraint. Where the decoder cannot always keep the instance's own
    rules, such as deadlines, a last column holds the violation: how far they are broken.

    A subclass may override `_evaluate` and set `n_obj`, `n_ieq_constr` or `n_eq_constr`. All our
    algorithms and operators then go by its values.

    Args:
        objectives: Names from `OBJECTIVES`, or functions of a `Schedule`. All are minimised.
        constraints: Functions of a `Schedule` that must return at most 0, and mappings of
            objectives to their limits, such as `{"makespan": 40}`. See also `vectorized`.
        waits: Add a fourth layer: by how many ticks each start is put off on purpose. If any
            operation can wait, a fifth does the same for its last intervention.
        threads: For evaluating a population; by default all cores.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: Objective | Sequence[Objective] = "total_completion_time",
        *,
        constraints: Constraint | Sequence[Constraint] = (),
        waits: bool = False,
        threads: int | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {instance!r}; read(path) gives one")
        self.instance = settled(instance)
        self.objectives = listed(objectives)
        self.constraints = listed_constraints(constraints)
        self.waits = bool(waits)
        self.threads = thread_count(threads)
        self._build_tables()
        self.n_operations, self.n_layers = instance.n_operations, self.encoding.n_layers
        low, high = self.encoding.bounds()
        super().__init__(
            n_var=self.n_layers * self.n_operations,
            n_obj=len(self.objectives),
            n_ieq_constr=self._n_own_constraints,
            xl=np.repeat(low, self.n_operations),
            xu=np.repeat(high, self.n_operations),
            vtype=int,
        )

    @without_garbage_collection()
    def _build_tables(self) -> None:
        self.ticked = TickedInstance(self.instance)
        self.encoding = Encoding(self.ticked, self.waits)
        self.shop = self.encoding.shop

    @property
    def _n_own_constraints(self) -> int:
        return len(limits_of(self.constraints)) + self.encoding.can_violate

    def layers(self, X: Any) -> Any:
        """Return chromosomes reshaped to (..., n_layers, n_operations); a view if possible."""
        return self.encoding.layers(X)

    def decode(self, x: ArrayLike) -> Schedule:
        """Return the checked schedule of one chromosome; raise InfeasibleError on a violation."""
        return self.encoding.schedule(self._single(x))

    def encode(self, schedule: Iterable[Assignment]) -> Ints:
        """Return the chromosome of a schedule, with its operations in order of start.

        With waits, decoding it gives the schedule back if its times lie on the instance's tick.
        Rows from another version of the instance are adapted: what no longer fits moves.
        """
        return self.encoding.repair(schedule)

    def arrays(self, X: ArrayLike) -> ScheduleArrays:
        """Decode chromosomes into arrays of starts, ends, machines and workers, a row for each."""
        genes = self.checked(X)
        placed = self.encoding.new_placements(len(genes))
        self.encoding.evaluate(genes, [], self.threads, placed)
        return self._arrays(placed)

    def _arrays(self, placed: Records) -> ScheduleArrays:
        tick = self.ticked.grid.tick
        start, end = (
            placed[t] * float(tick.numerator) / tick.denominator for t in ("start", "end")
        )
        return ScheduleArrays(self.instance, start, end, placed["machine"], placed["worker"])

    def place(self, x: ArrayLike) -> Records:
        """Decode one chromosome into a placement per operation, in ticks."""
        return self.encoding.place(self._single(x))

    def chromosome(self, placed: Records, order: Ints | None = None) -> Ints:
        """The inverse of `place`. Where operations clash, the first in `order` has its way."""
        return self.encoding.chromosome(placed, order)

    def checked(self, X: ArrayLike) -> Ints:
        """Return chromosomes as kernels take them, or raise InputError."""
        return checked_genes(self.encoding, X)

    def _single(self, x: ArrayLike) -> Ints:
        genes = self.checked(x)
        if len(genes) != 1:
            raise InputError(f"decode takes one chromosome, not {len(genes)}; pick a row")
        return genes.ravel()

    def evaluate(self, X: Any, *args: Any, **kwargs: Any) -> Any:
        """pymoo's `evaluate`. Time spent compiling is taken off the calling algorithm's clock."""
        discount_compiling(kwargs.get("algorithm"))
        values = super().evaluate(X, *args, **kwargs)
        discount_compiling(kwargs.get("algorithm"))
        return values

    def _evaluate(self, X: ArrayLike, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        rows = self._own_values(self.checked(X))
        # A subclass that raises `n_obj` finds columns to fill.
        out["F"] = np.pad(rows.F, [(0, 0), (0, max(0, self.n_obj - rows.F.shape[1]))])
        if rows.G.shape[1]:
            out["G"] = rows.G

    @property
    def is_overridden(self) -> bool:
        """Whether values may differ from those that `objectives` and `constraints` define."""
        shape = (len(self.objectives), self._n_own_constraints, 0)
        return shape != (self.n_obj, self.n_ieq_constr, self.n_eq_constr) or any(
            getattr(getattr(self, name), "__func__", None) is not getattr(DRFJSSP, name)
            for name in _EVALUATING_METHODS
        )

    @property
    def is_built_in(self) -> bool:
        """Whether compiled searches, which know only built-in objectives, see the whole problem."""
        has_functions = any(map(callable, self.objectives))
        return not (has_functions or limits_of(self.constraints) or self.is_overridden)

    @property
    def ceiling(self) -> Ceiling | None:
        """The limit on a built-in objective, if that is all that sets the problem apart."""
        limits = limits_of(self.constraints)
        if len(limits) != 1 or self.is_overridden or any(map(callable, self.objectives)):
            return None
        objective, limit = limits[0]
        return Ceiling(objective, limit) if isinstance(objective, str) else None

    def evaluated(self, X: Ints, algorithm: Any = None) -> Evaluated:
        """Return rows with the values that `evaluate` gives them. All our searches go by this."""
        raise_if_abandoned()
        out = self.evaluate(
            X, return_values_of=["F", "G", "H"], return_as_dictionary=True, algorithm=algorithm
        )
        return Evaluated(X, out["F"], out["G"], out["H"])

    def score(self, x: Ints) -> tuple[float, float]:
        """Return the first objective and the violation of one chromosome."""
        row = self.evaluated(x[None])
        return float(row.F[0, 0]), float(row.violation[0])

    def _own_values(self, genes: Ints) -> Evaluated:
        limits = limits_of(self.constraints)
        measured, violation = self._measure(
            genes, [*self.objectives, *(each for each, _ in limits)]
        )
        F, G = np.hsplit(measured, [len(self.objectives)])
        G = G - [limit for _, limit in limits]
        if self.encoding.can_violate:
            G = np.c_[np.where(np.isinf(G) & (violation[:, None] > 0), 0, G), violation]
        return Evaluated(genes.reshape(len(genes), self.n_var), F, G, np.empty((len(genes), 0)))

    def _measure(self, genes: Ints, measures: Sequence[Objective]) -> tuple[Floats, Floats]:
        """Return a column for each measure, and the violation.

        A chromosome with a violation has no `Schedule`; functions of one count as infinite there.
        """
        names = {i: each for i, each in enumerate(measures) if isinstance(each, str)}
        of_arrays = {i: each for i, each in enumerate(measures) if isinstance(each, Vectorized)}
        of_schedules = [i for i in range(len(measures)) if i not in names and i not in of_arrays]
        values = np.full((len(genes), len(measures)), np.inf)
        placed = self.encoding.new_placements(len(genes)) if of_arrays else None
        values[:, list(names)], violation = self.encoding.evaluate(
            genes, list(names.values()), self.threads, placed
        )
        if of_arrays:
            arrays = self._arrays(placed)
            for column, function in of_arrays.items():
                values[:, column] = function.of_all(arrays)
        for row in np.flatnonzero(violation == 0) if of_schedules else ():
            raise_if_abandoned()
            schedule = self.decode(genes[row].ravel())
            values[row, of_schedules] = [schedule.value(measures[i]) for i in of_schedules]
        return values, violation

    def values(self, genes: Ints) -> Floats:
        """Return F as `objectives` defines it, for chromosomes shaped as by `checked`."""
        return self._own_values(genes).F

    def scale(self, code: int) -> float:
        """What turns an objective as kernels measure it into the user's unit."""
        return self.encoding.scale(list(OBJECTIVES)[max(code, 0)])

    def with_objectives(self, objectives: Sequence[Objective]) -> "DRFJSSP":
        """A plain `DRFJSSP` with the same chromosomes, these objectives and no constraints."""
        other = object.__new__(DRFJSSP)
        other.__dict__.update(vars(self), objectives=listed(objectives), constraints=())
        other.n_obj, other.n_ieq_constr = len(objectives), other._n_own_constraints
        other.n_eq_constr = 0
        return other

    def __deepcopy__(self, memo: object) -> "DRFJSSP":
        return self  # nothing changes it, and pymoo's history would copy it every generation

    def __getstate__(self) -> dict[str, Any]:
        """The tables are private and change between releases, so they are rebuilt on loading."""
        return {name: value for name, value in vars(self).items() if name not in _TABLES}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"constraints": ()} | state)
        self._build_tables()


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
