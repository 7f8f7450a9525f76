"""A job: its operations, the links between them, and its dates."""

from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from operator import attrgetter

from drfjssp_pymoo.errors import FieldError, InputError, number
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.limits import MAX_RATE
from drfjssp_pymoo.model.operations import Fixed, Mode, Operation
from drfjssp_pymoo.model.pickling import pickled_by_field
from drfjssp_pymoo.model.precedence import Links, Names, chain, find_cycle

# Pickles of the first release look for all four in this module.
__all__ = ["Fixed", "Job", "Mode", "Operation"]


@pickled_by_field
@dataclass(frozen=True)
class Job:
    """Operations that start no earlier than `release`: a chain, unless they give `after`.

    Attributes:
        product: Labels the job, and stands in for the family of a batch that has none.
        deadline: It must be complete by then. Unlike `due`, this is hard.
        after_jobs: It is ready no earlier than these jobs are complete.
    """

    name: str
    operations: Sequence[Operation]
    _: KW_ONLY
    release: float = 0
    due: float | None = None
    weight: float = 1
    product: str = ""
    deadline: float | None = None
    after_jobs: Sequence[str] = ()

    def __post_init__(self) -> None:
        fields.assign(self, name=fields.label("job", self.name))
        who = f"job {self.name!r}"
        fields.assign(
            self,
            operations=fields.items(f"{who}: operations", self.operations, Operation),
            release=fields.time(f"{who}: release", self.release),
            due=None if self.due is None else fields.time(f"{who}: due", self.due, signed=True),
            weight=number(f"{who}: weight", self.weight, 0, MAX_RATE),
            product=self.product if self.product == "" else fields.label("product", self.product),
            after_jobs=fields.labels("job", self.after_jobs),
        )
        if self.deadline is not None:
            fields.assign(
                self, deadline=fields.time(f"{who}: deadline", self.deadline, signed=True)
            )
        if not self.operations:
            raise InputError(f"{who} has no operations; add one or remove the job")
        self._check_order()
        self._check_partners()

    @cached_property
    def predecessors(self) -> Links:
        """For each operation, the indices in `operations` of those that must end first."""
        return self._resolved("after")

    @cached_property
    def same_worker(self) -> Links:
        """For each operation, the indices in `operations` that its `same_worker_as` names."""
        return self._resolved("same_worker_as")

    @cached_property
    def other_worker(self) -> Links:
        """For each operation, the indices in `operations` that its `other_worker_than` names."""
        return self._resolved("other_worker_than")

    @property
    def is_chain(self) -> bool:
        """Whether each operation follows the one before it, and no other."""
        return self.predecessors == chain(len(self.operations))

    def batch_key(self, index: int) -> Hashable | None:
        """Return what `operations[index]` has in common with its possible batch mates, if any."""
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
            try:
                resolved[index] = tuple(sorted({names.index(reference) for reference in named}))
            except InputError as error:
                raise self._fault(index, field, str(error)) from None
            if index in resolved[index]:
                raise self._fault(index, field, "it names the operation itself; name another")
        return tuple(resolved)

    def _fault(self, index: int, field: str, cause: str) -> FieldError:
        return FieldError(cause, field, job=self.name, operation=index + 1)

    def _check_order(self) -> None:
        operations = self.operations
        if not self.is_chain and (cycle := find_cycle(self.predecessors)):
            path = fields.path_text([operations[i].name or f"operation {i + 1}" for i in cycle])
            cause = f"the operations wait for each other in a cycle ({path}); remove one of these"
            hint = "links. An empty `after` means the operation before, and `start` means none"
            # A cycle has a link that points down the list, and only `after` can make one.
            raise self._fault(min(cycle), "after", f"{cause} {hint}")
        for index, before in enumerate(self.predecessors):
            if operations[index].fixed and (free := [i for i in before if not operations[i].fixed]):
                cause = f"it is fixed but the one before it, operation {free[0] + 1}, is not"
                raise self._fault(index, "fixed", f"{cause}; fix that one too")

    def _check_partners(self) -> None:
        operations = self.operations
        if not any(op.same_worker_as or op.other_worker_than for op in operations):
            return
        for index, (same, other) in enumerate(
            zip(self.same_worker, self.other_worker, strict=True)
        ):
            for partner in same:
                if bool(operations[index].workers) != bool(operations[partner].workers):
                    cause = f"only one of this and operation {partner + 1} has workers"
                    raise self._fault(index, "same_worker_as", f"{cause}; list workers for both")
                if partner in other or index in self.other_worker[partner]:
                    cause = f"operation {partner + 1} needs both the same worker and another"
                    raise self._fault(index, "same_worker_as", f"{cause}; remove one of the two")
