"""First populations (the paper's section 4.1)."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from drfjssp_pymoo.errors import InputError, number, warn
from drfjssp_pymoo.kernels import sampling
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.operators.support import Random, job_buffer, shares, varied
from drfjssp_pymoo.problems.clock import discount_compiling
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, as_drfjssp

_REDRAWS = 20


class DistinctSampling(Sampling):
    """Returns as many rows as asked for, distinct unless the instance has too few chromosomes.

    pymoo drops duplicates from a first population, and some algorithms break when it shrinks.
    """

    @abstractmethod
    def fill(self, problem: DRFJSSP, genes: Ints, random_state: Random) -> None:
        """Write feasible chromosomes into zeroed rows."""

    def _fill_for(
        self, algorithm: Any, problem: DRFJSSP, genes: Ints, random_state: Random
    ) -> None:
        """`fill`, for a sampling that minds the limits of the algorithm, which may be None."""
        self.fill(problem, genes, random_state)

    def _do(self, problem: Any, n_samples: int, *, random_state: Random, **kwargs: Any) -> Ints:
        problem = as_drfjssp(problem, self)
        discount_compiling(kwargs.get("algorithm"))
        X = np.zeros((n_samples, problem.n_var), np.int64)
        genes = problem.layers(X)
        self._fill_for(kwargs.get("algorithm"), problem, genes, random_state)
        for _ in range(_REDRAWS):
            first_with: dict[bytes, int] = {}
            repeats = [i for i, x in enumerate(X) if first_with.setdefault(x.tobytes(), i) != i]
            if not repeats:
                break
            genes[repeats] = varied(problem, genes[repeats], random_state)
        return X


class IJPR(DistinctSampling):
    """Job by job, on a random eligible machine and worker.

    The weights say how often the next job is a random one, the one whose next operation is the
    longest, or the one with the most operations left.
    """

    def __init__(self, random: float = 90, longest: float = 5, most_operations: float = 5) -> None:
        super().__init__()
        self.shares = shares(
            {"random": random, "longest": longest, "most_operations": most_operations}
        )

    def fill(self, problem: DRFJSSP, genes: Ints, random_state: Random) -> None:
        buffers = job_buffer(problem), job_buffer(problem)
        sampling.sample_by_job(problem.shop, genes, self.shares, *buffers, new_rng(random_state))


class IIJWR(DistinctSampling):
    """Worker by worker: two operations in a row, the second fitting soonest into the first."""

    def fill(self, problem: DRFJSSP, genes: Ints, random_state: Random) -> None:
        buffers = job_buffer(problem), job_buffer(problem)
        sampling.sample_by_worker(problem.shop, genes, *buffers, new_rng(random_state))


class MLAST(DistinctSampling):
    """The M-LAST dispatching rule as the first row, and randomised variants as the others.

    Args:
        noise: A variant misjudges each start by up to this share of the operation's duration.
    """

    def __init__(self, noise: float = 1.0) -> None:
        super().__init__()
        self.noise = number("noise", noise, 0, 100)

    def fill(self, problem: DRFJSSP, genes: Ints, random_state: Random) -> None:
        problem.encoding.m_last(genes, self.noise, random_state)


class MixedSampling(DistinctSampling):
    """Rows from IJPR, IIJWR and M-LAST, in proportion to the weights.

    The paper's M-LAST+GA has `mlast` above 0, which gives at least M-LAST's own schedule.
    """

    def __init__(self, ijpr: float = 50, iijwr: float = 50, mlast: float = 0) -> None:
        super().__init__()
        self.shares = shares({"mlast": mlast, "iijwr": iijwr, "ijpr": ijpr})

    def fill(self, problem: DRFJSSP, genes: Ints, random_state: Random) -> None:
        cuts = np.ceil(np.cumsum(self.shares[:-1]) * len(genes) - 1e-9).astype(int)
        for source, rows in zip((MLAST(), IIJWR(), IJPR()), np.split(genes, cuts), strict=True):
            if len(rows):
                source.fill(problem, rows, random_state)


class WarmStart(DistinctSampling):
    """The given schedules as the first rows, and small variations of them as the others."""

    def __init__(self, *schedules: Iterable[Assignment]) -> None:
        super().__init__()
        if not schedules:
            raise InputError("WarmStart needs at least one schedule")
        self.schedules = [fields.items("a schedule", rows, Assignment) for rows in schedules]

    def given(self, problem: DRFJSSP) -> Ints:
        X = np.array([problem.encode(rows) for rows in self.schedules])
        if not problem.waits and any(map(_is_delayed, map(problem.decode, X), self.schedules)):
            message = "parts of the warm start now end later; DRFJSSP(..., waits=True) keeps them"
            warn(message, level=2)
        return X

    def fill(self, problem: DRFJSSP, genes: Ints, random_state: Random) -> None:
        given = problem.layers(self.given(problem))
        genes[:] = given[np.arange(len(genes)) % len(given)]
        genes[len(given) :] = varied(problem, genes[len(given) :], random_state)


def _is_delayed(decoded: Iterable[Assignment], given: Iterable[Assignment]) -> bool:
    ends = {(row.job, row.operation): row.end + fields.TOLERANCE for row in given}
    return any(row.end > ends.get((row.job, row.operation), row.end) for row in decoded)
