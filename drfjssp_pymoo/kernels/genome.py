"""Two views of one solution, both shaped (layers, operations).

In a chromosome, as in the paper, column k holds the genes of the k-th operation to be placed. In
a genome, the job layer is the same but the other layers are indexed by operation, so reordering
jobs cannot part an operation from its machine and worker.
"""

from drfjssp_pymoo.kernels.eligibility import duration_on
from drfjssp_pymoo.kernels.jit import inlined, kernel, routine
from drfjssp_pymoo.kernels.tables import JOB, MACHINE, START_DELAY, WORKER, Ints, Shop

BAD_JOB, SURPLUS_JOB, INELIGIBLE, BAD_WAIT = range(1, 5)


@inlined
def rewind(shop: Shop, next_op: Ints) -> None:
    """Point every job at its first operation."""
    for job in range(len(shop.jobs)):
        next_op[job] = shop.jobs[job].first_op


@inlined
def take(next_op: Ints, job: int) -> int:
    """Return the job's next operation and move past it."""
    next_op[job] += 1
    return next_op[job] - 1


@routine
def to_genome(shop: Shop, chromosome: Ints, genome: Ints, next_op: Ints) -> None:
    rewind(shop, next_op)
    for column in range(len(shop.ops)):
        job = genome[JOB, column] = chromosome[JOB, column]
        op = take(next_op, job)
        for layer in range(MACHINE, len(chromosome)):
            genome[layer, op] = chromosome[layer, column]


@routine
def to_chromosome(shop: Shop, genome: Ints, chromosome: Ints, next_op: Ints) -> None:
    rewind(shop, next_op)
    for column in range(len(shop.ops)):
        job = chromosome[JOB, column] = genome[JOB, column]
        op = take(next_op, job)
        for layer in range(MACHINE, len(chromosome)):
            chromosome[layer, column] = genome[layer, op]


@kernel
def first_error(
    shop: Shop, chromosomes: Ints, longest_wait: int, next_op: Ints
) -> tuple[int, int, int, int]:
    """Return (error, row, column, operation) for the first infeasible gene; error 0 if none."""
    for row in range(len(chromosomes)):
        genes = chromosomes[row]
        rewind(shop, next_op)
        for column in range(len(shop.ops)):
            job = genes[JOB, column]
            if not 0 <= job < len(shop.jobs):
                return BAD_JOB, row, column, -1
            op = take(next_op, job)
            if op >= shop.jobs[job].end_op:
                return SURPLUS_JOB, row, column, op - 1
            op_type = shop.ops[op].op_type
            if duration_on(shop, op_type, genes[MACHINE, column], genes[WORKER, column]) < 0:
                return INELIGIBLE, row, column, op
            for layer in range(START_DELAY, len(genes)):
                if not 0 <= genes[layer, column] <= longest_wait:
                    return BAD_WAIT, row, column, op
    return 0, 0, 0, 0
