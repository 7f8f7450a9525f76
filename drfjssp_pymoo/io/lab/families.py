"""Products, methods or jobs that stand in for families, where only the changeovers name any."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import permutations, product

from drfjssp_pymoo.io.lab.jobs import JobDraft
from drfjssp_pymoo.model.changeovers import ANY, Changeover
from drfjssp_pymoo.model.operations import Operation

_OWNERS = ("product", "method", "job")


def lend_families(drafts: Collection[JobDraft], named: set[str]) -> dict[str, list[str]]:
    """Give the operations their owners' names as families. Return the families of each owner.

    A step that can be batched gets a family of its own, or it could share a run with another step.
    """
    kind = next((k for k in _OWNERS if any(named & set(_owners(d, k)) for d in drafts)), None)
    families: dict[str, dict[str, None]] = defaultdict(dict)

    @cache  # jobs share their operations
    def with_family(operation: Operation, family: str) -> Operation:
        return replace(operation, family=family)

    for draft in drafts if kind else ():
        for index, (operation, owner) in enumerate(
            zip(draft.operations, _owners(draft, kind or ""), strict=True)
        ):
            family = owner
            if owner and operation.max_batch > 1:
                own = f"{owner}: {operation.name or index + 1}"
                family = (kind == "method" and operation.family) or own
            if owner and operation.machines:
                draft.operations[index] = with_family(operation, family)
                families[owner][family] = None
    return {owner: list(own) for owner, own in families.items()}


def _owners(draft: JobDraft, kind: str) -> Sequence[str]:
    if kind == "method":
        return [rows[0].text(kind) for rows in draft.route.rows]
    return [draft.name if kind == "job" else draft.terms.get(kind, "")] * len(draft.operations)


def between_families(
    changeover: Changeover, families: Mapping[str, Sequence[str]]
) -> Iterator[Changeover]:
    """Yield a changeover between owners once for each pair of their families."""
    sides = changeover.from_, changeover.to
    for before, after in product(*(families.get(owner, [owner]) for owner in sides)):
        yield replace(changeover, from_=before, to=after)
    if ANY in sides:  # it must not fall between two steps of one owner
        for own in families.values():
            for before, after in permutations(own, 2):
                yield Changeover(0, machines=changeover.machines, from_=before, to=after)
