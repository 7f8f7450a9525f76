"""Refusing rows that are no chromosomes, since kernels check no bounds."""

import numpy as np
from numpy.typing import ArrayLike

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels import genome
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.tables import JOB, MACHINE, WORKER, Ints
from drfjssp_pymoo.model.limits import MAX_TICKS

LONGEST_WAIT = 10 * MAX_TICKS

_REMEDY = "use pymoo_operators(), or give the operator that made it repair=FeasibilityRepair()"


def checked_genes(encoding: Encoding, X: ArrayLike) -> Ints:
    """Return rows as kernels take them, shaped (rows, layers, operations), or raise InputError."""
    rows, n_genes = np.atleast_2d(X), encoding.n_layers * encoding.n_operations
    if rows.ndim != 2 or rows.shape[1] != n_genes:
        raise InputError(f"a chromosome has {n_genes} genes; got the shape {np.shape(X)}")
    if rows.dtype.kind == "O" and None in rows:
        raise InputError("a chromosome is None; an operator's _do must return its rows")
    if rows.dtype.kind not in "iu":
        whole = rows.dtype.kind == "f" and np.all((rows == rows.round()) & (abs(rows) < 2**53))
        if not whole:
            raise InputError(f"a chromosome has genes that are not whole numbers; {_REMEDY}")
    genes = encoding.layers(np.require(rows, np.int64, ["C", "W"]))
    next_op = np.empty(len(encoding.shop.jobs), np.int64)
    error, row, column, op = genome.first_error(encoding.shop, genes, LONGEST_WAIT, next_op)
    if error:
        cause = _explain(encoding, error, genes[row, :, column], op)
        raise InputError(f"chromosome {row}, column {column}: {cause}; {_REMEDY}")
    return genes


def _explain(encoding: Encoding, error: int, genes: Ints, op: int) -> str:
    if error == genome.BAD_JOB:
        return f"there is no job number {genes[JOB]}"
    number = encoding.job_of_branch[genes[JOB]]
    job, branch = encoding.ticked.instance.jobs[number], encoding.shop.jobs[genes[JOB]]
    first_op = encoding.shop.jobs[np.searchsorted(encoding.job_of_branch, number)].first_op
    if error == genome.SURPLUS_JOB:
        size = branch.end_op - branch.first_op
        what = "job" if size == len(job.operations) else "a branch of job"
        return f"{what} {job.name} appears more often than its {size} operations"
    who = f"job {job.name}, {job.step_text(op - first_op)}"
    if error == genome.BAD_WAIT:
        return f"the wait of {who} is not from 0 to {LONGEST_WAIT:,} ticks"
    pair = f"machine number {genes[MACHINE]} with worker number {genes[WORKER]}"
    return f"{pair} is not eligible for {who}"
