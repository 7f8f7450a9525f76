"""The moves that mutations, the VNS and the searches share."""

from drfjssp_pymoo.kernels.decoder import Workspace
from drfjssp_pymoo.kernels.eligibility import (
    duration_on,
    find_choice,
    find_mode,
    random_choice,
    random_worker,
)
from drfjssp_pymoo.kernels.genome import to_chromosome, to_genome
from drfjssp_pymoo.kernels.jit import inlined, kernel, routine
from drfjssp_pymoo.kernels.rng import Rng, below, uniform
from drfjssp_pymoo.kernels.tables import JOB, MACHINE, START_DELAY, WORKER, Floats, Ints, Shop

EXCHANGE, REPLACE, INTELLIGENT, CHANGE, DELAY = range(5)
N_MOVES = DELAY + 1


@inlined
def exchange(sequence: Ints, first: int, second: int) -> None:
    sequence[first], sequence[second] = sequence[second], sequence[first]


@inlined
def relocate(sequence: Ints, source: int, target: int) -> None:
    """Move one entry; those in between close up."""
    moved, step = sequence[source], 1 if target > source else -1
    for position in range(source, target, step):
        sequence[position] = sequence[position + step]
    sequence[target] = moved


@inlined
def random_pair(shop: Shop, op_type: int, rng: Rng) -> tuple[int, int]:
    """An eligible machine and worker."""
    choice = random_choice(shop, op_type, rng)
    return shop.choices[choice].machine, random_worker(shop, choice, rng)


@inlined
def random_wait(shop: Shop, op_type: int, rng: Rng) -> int:
    """A wait of up to half the duration. Short ones are likelier: most useful waits are."""
    return 1 + int(uniform(rng) ** 3 * shop.op_types[op_type].shortest / 2)


@routine
def _unload_busiest(shop: Shop, genome: Ints, loads: Floats, rng: Rng) -> None:
    """Move a random operation of the busiest machine to the idlest, if it may go there."""
    for machine in range(shop.n_machines):
        loads[machine] = 0
    for op in range(len(shop.ops)):
        machine, op_type = genome[MACHINE, op], shop.ops[op].op_type
        if machine < 0:
            continue
        duration = shop.op_types[op_type].shortest
        if duration < shop.op_types[op_type].longest:
            duration = duration_on(shop, op_type, machine, genome[WORKER, op])
        loads[machine] += duration
    busiest = idlest = 0
    for machine in range(shop.n_machines):
        busiest = machine if loads[machine] > loads[busiest] else busiest
        idlest = machine if loads[machine] < loads[idlest] else idlest
    if busiest == idlest:
        return
    op = below(rng, len(shop.ops))
    while genome[MACHINE, op] != busiest:
        op = below(rng, len(shop.ops))
    choice = find_choice(shop, shop.ops[op].op_type, idlest)
    if choice >= 0:
        genome[MACHINE, op] = idlest
        if find_mode(shop, choice, genome[WORKER, op]) < 0:
            genome[WORKER, op] = random_worker(shop, choice, rng)


@routine
def _operation_at(shop: Shop, sequence: Ints, position: int) -> int:
    op = shop.jobs[sequence[position]].first_op
    for earlier in range(position):
        op += sequence[earlier] == sequence[position]
    return op


@kernel
def mutate(
    shop: Shop, chromosomes: Ints, rates: Floats, genome: Ints, workspace: Workspace, rng: Rng
) -> None:
    """Apply to each chromosome each move with the probability `rates[row, move]`.

    All moves of a row concern the same two columns, as in the paper (section 4.6).
    """
    size = len(shop.ops)
    for row in range(len(chromosomes)):
        to_genome(shop, chromosomes[row], genome, workspace.next_op)
        first = below(rng, size)
        second = (first + 1 + below(rng, size - 1)) % size
        if uniform(rng) < rates[row, EXCHANGE]:
            exchange(genome[JOB], first, second)
        if uniform(rng) < rates[row, REPLACE]:
            relocate(genome[JOB], min(first, second), max(first, second))
        if uniform(rng) < rates[row, INTELLIGENT]:
            _unload_busiest(shop, genome, workspace.loads, rng)
        if uniform(rng) < rates[row, CHANGE]:
            for column in (first, second):
                op = _operation_at(shop, genome[JOB], column)
                genome[MACHINE, op], genome[WORKER, op] = random_pair(
                    shop, shop.ops[op].op_type, rng
                )
                if shop.split_layer:
                    genome[shop.split_layer, op] = below(rng, 2)
        if shop.has_waits and uniform(rng) < rates[row, DELAY]:
            op = below(rng, size)
            wait = 0 if genome[START_DELAY, op] else random_wait(shop, shop.ops[op].op_type, rng)
            for layer in range(START_DELAY, shop.split_layer or len(genome)):
                genome[layer, op] = wait if layer == START_DELAY else 0
        to_chromosome(shop, genome, chromosomes[row], workspace.next_op)
