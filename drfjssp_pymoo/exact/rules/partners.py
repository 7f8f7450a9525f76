"""Operations that need the same worker or machine, or different people."""

from collections.abc import Iterator, Sequence
from itertools import product

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.operation_variables import Choice, OperationVariables
from drfjssp_pymoo.model.features import Feature


def add_same_worker(formulation: Formulation) -> None:
    """One worker starts both operations."""
    for first, second in linked_pairs(formulation, formulation.ticked.same_worker):
        for agree in agreements(first.attendants[0], second.attendants[0]):
            formulation.require(Feature.SAME_WORKER, (first.number, second.number), agree)


def add_same_machine(formulation: Formulation) -> None:
    """One machine does both operations."""
    for first, second in linked_pairs(formulation, formulation.ticked.same_machine):
        for agree in agreements(first.machine, second.machine):
            formulation.require(Feature.SAME_MACHINE, (first.number, second.number), agree)


def agreements(own: Choice, other: Choice) -> Iterator[object]:
    """Return the constraints under which two choices are equal."""
    return (own.get(resource, 0) == other.get(resource, 0) for resource in sorted({*own, *other}))


def add_other_worker(formulation: Formulation) -> None:
    """Nobody attends both operations, in any of their interventions or as a helper."""
    for first, second in linked_pairs(formulation, formulation.ticked.other_worker):
        for own, other in product(*([*each.attendants, each.helping] for each in (first, second))):
            for worker in sorted(own.keys() & other.keys()):
                not_both = own[worker] + other[worker] <= 1
                formulation.require(Feature.OTHER_WORKER, (first.number, second.number), not_both)


def linked_pairs(
    formulation: Formulation, partners: Sequence[Sequence[int]]
) -> Iterator[tuple[OperationVariables, OperationVariables]]:
    """Yield each pair of partners once, unless both are fixed. The checker has judged those."""
    for first in formulation.operations:
        for number in partners[first.number]:
            second = formulation.operations[number]
            if first.number < number and not (first.operation.fixed and second.operation.fixed):
                yield first, second
