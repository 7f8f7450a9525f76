"""Batches. Each operation leads a run, or joins one that a lower-numbered operation leads.

So every way to form the batches has exactly one solution, and the model grows with the pairs of
operations that may share a run.
"""

from collections import defaultdict

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import Linear, Literal, total
from drfjssp_pymoo.exact.operation_variables import OperationVariables


def add_batches(formulation: Formulation) -> None:
    by_key = defaultdict(list)
    for variables in formulation.free:
        if variables.operation.batch_key >= 0:
            by_key[variables.operation.batch_key].append(variables)
    for candidates in by_key.values():
        _add_candidates(formulation, candidates)


def _add_candidates(formulation: Formulation, candidates: list[OperationVariables]) -> None:
    model = formulation.model
    shared = {own.number: _shared(formulation, own) for own in candidates}
    members: dict[int, list[Literal]] = defaultdict(list)
    for index, member in enumerate(candidates):
        heads = formulation.joins[member.number] = {}
        for head in candidates[:index]:
            if _may_share(formulation, member, head):
                joins = formulation.integer(0, 1, member.hint.batch_head == head.number)
                heads[head.number] = joins
                members[head.number].append(joins)
                model.add_implication(joins, head.leads)
                for own, heads_own in zip(shared[member.number], shared[head.number], strict=True):
                    model.add(own == heads_own).only_enforce_if(joins)
        model.add_exactly_one(member.leads, *heads.values())
    for head in candidates:
        model.add(head.others == total(members[head.number])).only_enforce_if(head.leads)


def _shared(formulation: Formulation, variables: OperationVariables) -> list[Linear]:
    """What the members of a batch have in common. Resources are compared by their numbers."""
    resources = [
        formulation.simple(total((resource + 1) * chosen for resource, chosen in choice.items()))
        for choice in (variables.machine, *variables.attendants)
    ]
    return [variables.run.start, variables.run.end, variables.others, *resources]


def _may_share(
    formulation: Formulation, first: OperationVariables, second: OperationVariables
) -> bool:
    low, high = formulation.range(first.run.start - second.run.start)
    choices = (first.machine, second.machine), (first.attendants[0], second.attendants[0])
    return low <= 0 <= high and all(
        own.keys() & other.keys() or not (own or other) for own, other in choices
    )
