"""Crossover, and the repair that makes any row of integers a feasible chromosome."""

from drfjssp_pymoo.kernels.eligibility import find_choice, find_mode, random_choice, random_worker
from drfjssp_pymoo.kernels.genome import rewind, take, to_chromosome, to_genome
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.moves import exchange
from drfjssp_pymoo.kernels.rng import Rng, below
from drfjssp_pymoo.kernels.tables import JOB, MACHINE, START_DELAY, WORKER, Ints, Shop

SINGLE_POINT, DOUBLE_POINT, MULTI_POINT = range(3)


@routine
def _repair_sequence(shop: Shop, sequence: Ints, reference: Ints, next_op: Ints) -> None:
    """Replace each surplus job by a missing one, taken in the order of a feasible `reference`."""
    rewind(shop, next_op)
    for column in range(len(sequence)):
        job = sequence[column]
        if 0 <= job < len(shop.jobs) and next_op[job] < shop.jobs[job].end_op:
            next_op[job] += 1
        else:
            sequence[column] = -1
    source = 0
    for column in range(len(sequence)):
        if sequence[column] < 0:
            while next_op[reference[source]] == shop.jobs[reference[source]].end_op:
                source += 1
            sequence[column] = reference[source]
            next_op[reference[source]] += 1


@kernel
def cross(shop: Shop, pairs: Ints, styles: Ints, genomes: Ints, next_op: Ints, rng: Rng) -> None:
    """Turn `pairs[0, i]` and `pairs[1, i]` into their two children (the paper's section 4.5)."""
    size = len(shop.ops)
    for mating in range(len(styles)):
        for side in range(2):
            to_genome(shop, pairs[side, mating], genomes[side], next_op)
        if styles[mating] == MULTI_POINT:
            for op in range(size):
                if below(rng, 2):
                    for layer in range(MACHINE, genomes.shape[1]):
                        exchange(genomes[:, layer, op], 0, 1)
        else:
            cut = 1 + below(rng, size - 1)
            other = (
                size
                if styles[mating] == SINGLE_POINT
                else (cut + 1 + below(rng, size)) % (size + 1)
            )
            for side in range(2):
                own, donor = pairs[side, mating], pairs[1 - side, mating]
                _splice(shop, genomes[side], donor, min(cut, other), max(cut, other), next_op)
                _repair_sequence(shop, genomes[side, JOB], own[JOB], next_op)
        for side in range(2):
            to_chromosome(shop, genomes[side], pairs[side, mating], next_op)


@routine
def _splice(shop: Shop, genome: Ints, donor: Ints, start: int, end: int, next_op: Ints) -> None:
    """Take over a stretch of the donor's columns; each operation brings its other genes along."""
    rewind(shop, next_op)
    for column in range(end):
        op = take(next_op, donor[JOB, column])
        if column >= start:
            genome[JOB, column] = donor[JOB, column]
            for layer in range(MACHINE, len(genome)):
                genome[layer, op] = donor[layer, column]


@kernel
def repair(
    shop: Shop, chromosomes: Ints, reference: Ints, longest_wait: int, next_op: Ints, rng: Rng
) -> None:
    """Make each chromosome feasible, and leave a feasible one as it is."""
    for row in range(len(chromosomes)):
        genes = chromosomes[row]
        _repair_sequence(shop, genes[JOB], reference, next_op)
        rewind(shop, next_op)
        for column in range(len(shop.ops)):
            op_type = shop.ops[take(next_op, genes[JOB, column])].op_type
            choice = find_choice(shop, op_type, genes[MACHINE, column])
            if choice < 0:
                choice = random_choice(shop, op_type, rng)
                genes[MACHINE, column] = shop.choices[choice].machine
            if find_mode(shop, choice, genes[WORKER, column]) < 0:
                genes[WORKER, column] = random_worker(shop, choice, rng)
            for layer in range(START_DELAY, len(genes)):
                genes[layer, column] = min(max(genes[layer, column], 0), longest_wait)
