"""Batches. Each operation leads a run, or joins one that a lower-numbered operation leads.

So every way to form the batches has exactly one solution, and the model grows with the pairs of
operations that may share a run.
"""

from collections import defaultdict
from functools import cache

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import Linear, Literal, total
from drfjssp_pymoo.exact.operation_variables import Choice, OperationVariables
from drfjssp_pymoo.exact.rules.partners import agreements, linked_pairs
from drfjssp_pymoo.model.features import Feature


def add_batches(formulation: Formulation) -> None:
    by_key = defaultdict(list)
    for variables in formulation.free:
        if variables.operation.batch_key >= 0:
            by_key[variables.operation.batch_key].append(variables)
    for candidates in by_key.values():
        _add_candidates(formulation, candidates)


def add_same_batch(formulation: Formulation) -> None:
    """A job is in both runs or in neither. It needs the variables of `add_batches`."""
    heads: dict[int, Choice] = {}  # by operation: a literal for each that may be its run's head
    members: dict[int, list[int]] = defaultdict(list)
    for own in formulation.operations:
        heads[own.number] = {own.hint.batch_head: 1}
        if own.number in formulation.joins:
            heads[own.number] = {own.number: own.leads, **formulation.joins[own.number]}
        for head in heads[own.number]:
            members[head].append(own.number)

    @cache
    def head_of(number: int) -> Linear:
        return formulation.simple(total(head * chosen for head, chosen in heads[number].items()))

    @cache
    def share_a_run(first: int, second: int) -> Literal:
        if isinstance(difference := head_of(first) - head_of(second), int):
            return int(not difference)
        literal = formulation.integer(0, 1, not formulation.hinted(difference))
        formulation.model.add(difference == 0).only_enforce_if(literal)
        formulation.model.add(difference != 0).only_enforce_if(~literal)
        return literal

    @cache
    def jobs_in_run(number: int) -> Choice:
        by_job, job_of = defaultdict(list), formulation.ticked.job_of
        for other in sorted({other for head in heads[number] for other in members[head]}):
            if job_of[other] != job_of[number]:
                by_job[job_of[other]].append(share_a_run(*sorted((number, other))))
        return {
            job: formulation.is_positive(total(own)) if own[1:] else own[0]
            for job, own in by_job.items()
        }

    for first, second in linked_pairs(formulation, formulation.ticked.same_batch):
        for agree in agreements(jobs_in_run(first.number), jobs_in_run(second.number)):
            formulation.require(Feature.SAME_BATCH, (first.number, second.number), agree)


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
    helpers = [chosen for choice in variables.roles.values() for chosen in choice.values()]
    return [variables.run.start, variables.run.end, variables.others, *resources, *helpers]


def _may_share(
    formulation: Formulation, first: OperationVariables, second: OperationVariables
) -> bool:
    low, high = formulation.range(first.run.start - second.run.start)
    choices = (first.machine, second.machine), (first.attendants[0], second.attendants[0])
    return low <= 0 <= high and all(
        own.keys() & other.keys() or not (own or other) for own, other in choices
    )
