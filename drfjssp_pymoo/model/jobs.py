"""A job: its operations, the links between them, and its dates."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import pairwise
from operator import attrgetter

from drfjssp_pymoo.errors import FieldError, InputError
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import step_text
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.operations import RELEASE, Fixed, Mode, Operation
from drfjssp_pymoo.model.pickling import pickled_by_field
from drfjssp_pymoo.model.precedence import Links, Names, chain, find_cycle, joined
from drfjssp_pymoo.model.rules import Kind, Rule, check_rules, documents_rules, rules_of

# Pickles of the first release look for all four in this module.
__all__ = ["Fixed", "Job", "Mode", "Operation"]

AT_RELEASE = -1
"""In `Job.links`, the release."""


@documents_rules
@pickled_by_field
@dataclass(frozen=True)
class Job:
    """Operations that start no earlier than `release`: a chain, unless they give `after`.

    Attributes:
        product: Labels the job, and stands in for the family of a batch that has none.
    """

    name: str
    operations: Sequence[Operation]
    _: KW_ONLY
    release: float = Rule(Kind.MOMENT, 0.0, plural="releases").field(
        "When it arrives. Empty: it is there already."
    )
    due: float | None = Rule(Kind.MOMENT, None, is_upper_limit=True, plural="due dates").field(
        "When it should be complete. Empty: no due date."
    )
    weight: float = Rule(Kind.RATE, 1.0, plural="weights").field(
        "How much it counts in the weighted objectives. Empty: 1."
    )
    product: str = ""
    deadline: float | None = Rule(
        Kind.MOMENT, None, Feature.DEADLINES, is_upper_limit=True, plural="deadlines"
    ).field("When it must be complete. Unlike a due date, no plan may miss it.")
    after_jobs: Sequence[str] = Rule(Kind.JOBS, (), Feature.JOB_ORDER).field(
        "It is ready only when these jobs are complete."
    )

    def __post_init__(self) -> None:
        fields.assign(self, name=fields.label("job", self.name))
        who = f"job {self.name!r}"
        fields.assign(
            self,
            operations=fields.items(f"{who}: operations", self.operations, Operation),
            product=self.product if self.product == "" else fields.label("product", self.product),
        )
        check_rules(self, f"{who}: ")
        if not self.operations:
            raise InputError(f"{who} has no operations; add one or remove the job")
        self._check_order()
        self._check_partners()

    @cached_property
    def links(self) -> Mapping[str, Links]:
        """By each field that names other operations, their indices in `operations`."""
        return {field: self._resolved(field) for field in rules_of(Operation, Kind.OPERATIONS)}

    @cached_property
    def predecessors(self) -> Links:
        """For each operation, the indices in `operations` of those that must end first."""
        return self.links["after"]

    @property
    def same_worker(self) -> Links:
        return self.links["same_worker_as"]

    @property
    def other_worker(self) -> Links:
        return self.links["other_worker_than"]

    @cached_property
    def earlier(self) -> Links:
        """For each operation, its predecessors and all others that it names as earlier."""
        return joined(self.predecessors, self.links["max_gap_from"], self.links["same_batch_as"])

    @property
    def is_chain(self) -> bool:
        """Whether each operation follows the one before it, and no other."""
        return self.predecessors == chain(len(self.operations))

    @property
    def past_end(self) -> float | None:
        """When it ends, if all its operations have begun."""
        if not all(operation.has_begun for operation in self.operations):
            return None
        return max(op.fixed.end or 0 for op in self.operations if op.fixed)

    @property
    def flow_origin(self) -> float:
        """When its flow time begins: at its release, unless the record has it end before that."""
        end = self.past_end
        return self.release if end is None else min(self.release, max(0, end))

    def step_text(self, index: int) -> str:
        """Name `operations[index]` for a message."""
        return step_text(self.operations[index].name, index + 1)

    def batch_key(self, index: int) -> Hashable | None:
        """Return what `operations[index]` has in common with those that may share its run."""
        operation = self.operations[index]
        if operation.max_batch == 1:
            return None
        return operation.family or ((self.product, index) if self.product else None)

    def _resolved(self, field: str) -> Links:
        given = list(map(attrgetter(field), self.operations))
        default, count = (None if field == "after" else ()), len(given)
        links = chain(count) if field == "after" else ((),) * count
        if given.count(default) == count:
            return links
        names = Names([operation.name for operation in self.operations])
        resolved = list(links)
        for index, named in enumerate(given):
            if named == default:
                continue
            may_be_release = field == "max_gap_from" and RELEASE not in names
            try:
                indices = {
                    AT_RELEASE if may_be_release and own == RELEASE else names.index(own)
                    for own in named
                }
            except InputError as error:
                raise self._error(index, field, str(error)) from None
            resolved[index] = tuple(sorted(indices))
            if index in indices:
                raise self._error(index, field, "it names the operation itself; name another")
        return tuple(resolved)

    def _error(self, index: int, field: str, cause: str) -> FieldError:
        return FieldError(cause, field, job=self.name, operation=index + 1)

    def _check_order(self) -> None:
        if not self.is_chain and (cycle := find_cycle(self.predecessors)):
            path = fields.path_text([self.step_text(i) for i in cycle])
            cause = f"the operations wait for each other in a cycle ({path}); remove one of these"
            hint = "links. An empty `after` means the operation before, and `start` means none"
            # A cycle has a link that points down the list, and only `after` can make one.
            raise self._error(min(cycle), "after", f"{cause} {hint}")
        if self.earlier is not self.predecessors and (cycle := find_cycle(self.earlier)):
            first, index = next((a, b) for a, b in pairwise(cycle) if a not in self.predecessors[b])
            field = (
                "max_gap_from" if first in self.links["max_gap_from"][index] else "same_batch_as"
            )
            cause = f"{self.step_text(first)} comes after this operation"
            raise self._error(index, field, f"{cause}; name an earlier one")

    def _check_partners(self) -> None:
        operations, others = self.operations, self.other_worker
        for index, same in enumerate(self.links["same_machine_as"]):
            for partner in same:
                if bool(operations[index].machines) != bool(operations[partner].machines):
                    cause = f"only one of this and {self.step_text(partner)} has machines"
                    raise self._error(index, "same_machine_as", f"{cause}; list machines for both")
        for index, same in enumerate(self.same_worker):
            for partner in same:
                if bool(operations[index].workers) != bool(operations[partner].workers):
                    cause = f"only one of this and {self.step_text(partner)} has workers"
                    raise self._error(index, "same_worker_as", f"{cause}; list workers for both")
                if partner in others[index] or index in others[partner]:
                    cause = f"{self.step_text(partner)} needs both the same worker and another"
                    raise self._error(index, "same_worker_as", f"{cause}; remove one of the two")
