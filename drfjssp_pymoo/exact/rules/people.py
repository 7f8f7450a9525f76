"""Operations that need the same worker, or different ones."""

from collections.abc import Iterator, Sequence
from itertools import product

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.operation_variables import OperationVariables
from drfjssp_pymoo.model.features import Feature


def add_same_worker(formulation: Formulation) -> None:
    """One worker starts both operations."""
    for first, second in _pairs(formulation, formulation.ticked.same_worker):
        own, other = first.attendants[0], second.attendants[0]
        for worker in sorted({*own, *other}):
            agree = own.get(worker, 0) == other.get(worker, 0)
            formulation.require(Feature.SAME_WORKER, (first.number, second.number), agree)


def add_other_worker(formulation: Formulation) -> None:
    """Nobody attends both operations, in any of their interventions."""
    for first, second in _pairs(formulation, formulation.ticked.other_worker):
        for own, other in product(first.attendants, second.attendants):
            for worker in sorted(own.keys() & other.keys()):
                not_both = own[worker] + other[worker] <= 1
                formulation.require(Feature.OTHER_WORKER, (first.number, second.number), not_both)


def _pairs(
    formulation: Formulation, partners: Sequence[Sequence[int]]
) -> Iterator[tuple[OperationVariables, OperationVariables]]:
    for first in formulation.operations:
        for number in partners[first.number]:
            second = formulation.operations[number]
            if first.number < number and not (first.operation.fixed and second.operation.fixed):
                yield first, second
