"""The paper's two random initialisations (its section 4.1)."""

from drfjssp_pymoo.kernels.eligibility import duration_on, find_mode, span_count, span_of
from drfjssp_pymoo.kernels.genome import rewind, take
from drfjssp_pymoo.kernels.jit import inlined, kernel, routine
from drfjssp_pymoo.kernels.moves import random_pair
from drfjssp_pymoo.kernels.rng import Rng, below, uniform
from drfjssp_pymoo.kernels.tables import JOB, MACHINE, NEVER, WORKER, Floats, Ints, Shop


@inlined
def _open_all(shop: Shop, open_jobs: Ints, next_op: Ints) -> int:
    rewind(shop, next_op)
    for job in range(len(shop.jobs)):
        open_jobs[job] = job
    return len(shop.jobs)


@inlined
def _advance(shop: Shop, open_jobs: Ints, n_open: int, index: int, next_op: Ints) -> int:
    """Move an open job past its next operation, and return how many jobs stay open."""
    job = open_jobs[index]
    if take(next_op, job) + 1 < shop.jobs[job].end_op:
        return n_open
    open_jobs[index] = open_jobs[n_open - 1]
    return n_open - 1


@kernel
def sample_by_job(
    shop: Shop, chromosomes: Ints, shares: Floats, open_jobs: Ints, next_op: Ints, rng: Rng
) -> None:
    """IJPR. `shares` are those of a random job, the longest next operation and the most left."""
    for row in range(len(chromosomes)):
        genes, n_open = chromosomes[row], _open_all(shop, open_jobs, next_op)
        for column in range(len(shop.ops)):
            rule, chosen = uniform(rng), below(rng, n_open)
            if rule >= shares[0]:
                best = -1.0
                for index in range(n_open):
                    op = next_op[open_jobs[index]]
                    score = shop.jobs[open_jobs[index]].end_op - op
                    if rule < shares[0] + shares[1]:
                        score = shop.op_types[shop.ops[op].op_type].shortest
                    drawn = score + uniform(rng)
                    if drawn > best:
                        best, chosen = drawn, index
            job = genes[JOB, column] = open_jobs[chosen]
            op_type = shop.ops[next_op[job]].op_type
            genes[MACHINE, column], genes[WORKER, column] = random_pair(shop, op_type, rng)
            n_open = _advance(shop, open_jobs, n_open, chosen, next_op)


@kernel
def increment(shop: Shop, first: int, second: int) -> int:
    """How long after one type of operation starts another can, if one worker attends both."""
    wait, is_clear = 0, False
    while not is_clear:
        is_clear = True
        for i in range(span_count(shop, second)):
            start, end = span_of(shop, second, i, shop.op_types[second].shortest)
            for k in range(span_count(shop, first)):
                busy_from, busy_to = span_of(shop, first, k, shop.op_types[first].shortest)
                if max(wait + start, busy_from) < min(wait + end, busy_to):
                    wait, is_clear = busy_to - start, False
    return wait


@routine
def _random_machine_for(shop: Shop, op_type: int, worker: int, rng: Rng) -> int:
    """One of the type's machines on which the worker may attend it, or -1."""
    machine, seen = -1, 0
    for choice in range(shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice):
        if find_mode(shop, choice, worker) >= 0:
            seen += 1
            if below(rng, seen) == 0:
                machine = shop.choices[choice].machine
    return machine


@kernel
def sample_by_worker(
    shop: Shop, chromosomes: Ints, open_jobs: Ints, next_op: Ints, rng: Rng
) -> None:
    """IIJWR. A worker is picked twice in a row; the second pick nests best into the first."""
    for row in range(len(chromosomes)):
        genes, n_open = chromosomes[row], _open_all(shop, open_jobs, next_op)
        worker = first_type = -1
        for column in range(len(shop.ops)):
            # Drawing worker and machine from a ready operation rules out dead ends.
            op_type = shop.ops[next_op[open_jobs[below(rng, n_open)]]].op_type
            machine = _random_machine_for(shop, op_type, worker, rng) if first_type >= 0 else -1
            if machine < 0:
                first_type = -1
                machine, worker = random_pair(shop, op_type, rng)
            best, chosen = float(NEVER), 0
            for index in range(n_open):
                op_type = shop.ops[next_op[open_jobs[index]]].op_type
                if duration_on(shop, op_type, machine, worker) >= 0:
                    wait = increment(shop, first_type, op_type) if first_type >= 0 else 0
                    drawn = wait + uniform(rng)
                    if drawn < best:
                        best, chosen = drawn, index
            job = genes[JOB, column] = open_jobs[chosen]
            genes[MACHINE, column], genes[WORKER, column] = machine, worker
            first_type = shop.ops[next_op[job]].op_type if first_type < 0 <= worker else -1
            n_open = _advance(shop, open_jobs, n_open, chosen, next_op)
