"""What the operators have in common."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from drfjssp_pymoo.errors import InputError, number
from drfjssp_pymoo.kernels import moves
from drfjssp_pymoo.kernels.decoder import new_workspace
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import JOB, Floats, Ints
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.problems.evaluated import Evaluated

Random = np.random.Generator


def shares(weights: Mapping[str, float]) -> Floats:
    """Return named weights, checked and scaled to sum to 1."""
    values = np.array([number(f"the weight {name}", value) for name, value in weights.items()])
    if not values.sum():
        raise InputError(f"at least one of the weights {', '.join(weights)} must be above 0")
    return np.asarray(values / values.sum())


def probability(name: str, value: float) -> float:
    return number(name, value, 0, 1)


def expect(name: str, value: Any, kind: type) -> Any:
    """Return a parameter if it is an object of the class `kind`."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__} object, not {value!r}")
    return value


def job_buffer(problem: DRFJSSP) -> Ints:
    return np.empty(len(problem.shop.jobs), np.int64)


def column_operations(genes: Ints) -> Ints:
    """The number of each column's operation, for chromosomes shaped (..., layers, operations)."""
    return np.argsort(np.argsort(genes[..., JOB, :], axis=-1, kind="stable"), axis=-1)


def mutated(problem: DRFJSSP, genes: Ints, rates: Floats, random_state: Random) -> Ints:
    """Return moved copies of feasible chromosomes. `rates` are by move, or by row and move."""
    changed = genes.copy()
    per_row = np.empty((len(genes), moves.N_MOVES))
    per_row[:] = rates
    genome = np.empty(genes.shape[1:], np.int64)
    moves.mutate(
        problem.shop, changed, per_row, genome, new_workspace(problem.shop), new_rng(random_state)
    )
    return changed


def varied(problem: DRFJSSP, genes: Ints, random_state: Random) -> Ints:
    """Return copies of feasible chromosomes, each with two columns exchanged or reassigned."""
    chosen = random_state.choice([moves.EXCHANGE, moves.CHANGE], len(genes))
    return mutated(problem, genes, one_move(chosen), random_state)


def neighbours(
    problem: DRFJSSP, rows: Evaluated, move: int | Ints, random_state: Random, algorithm: Any
) -> Evaluated:
    """Return one neighbour of each row, evaluated for the algorithm, which may be None."""
    moved = mutated(problem, problem.layers(rows.X), one_move(move), random_state)
    X, result = moved.reshape(rows.X.shape), rows.copy()
    changed = (X != rows.X).any(axis=1)  # many moves find nothing to change
    if changed.any():
        result[changed] = problem.evaluated(X[changed], algorithm)
    return result


def one_move(move: int | Ints) -> Floats:
    """The rates that apply just this move, or for an array just that move to each row."""
    rates: Floats = np.eye(moves.N_MOVES)[move]
    return rates
