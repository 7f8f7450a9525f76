"""The way into the builder from Python: from placements to requests, and back."""

from functools import cached_property

import numpy as np

from drfjssp_pymoo.kernels.builder.loop import build_afresh
from drfjssp_pymoo.kernels.builder.packing import pack_rules
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import (
    ANY,
    FIRST_INTERVENTION_USE,
    Builder,
    BuildOptions,
    PlacementRequest,
    Snapshot,
    new_builder,
)
from drfjssp_pymoo.kernels.packing import max_attendants, max_helpers
from drfjssp_pymoo.kernels.tables import Ints, Records, Shop, placement_row, table
from drfjssp_pymoo.model.ticked import TickedInstance

_BLOCK_SLACK = 0.25  # in mean durations
# A first plan samples larger pools. All pairs of a huge lab would take minutes.
_MAX_MACHINES, _MAX_WORKERS = 16, 32


class BuilderTables:
    """What all builders of one instance share. Placements are rows of `tables.placement_row`.

    Attributes:
        types, type_rules: By operation, its rows of `Shop.op_types` and `Rules.op_types`.
        block_slack: Up to this slack, a gap always ties a block together in a first plan.
    """

    def __init__(self, ticked: TickedInstance, shop: Shop) -> None:
        self.shop, self.rules = pack_rules(ticked, shop)
        ops, self._arcs = self.rules.ops, ticked.arcs
        self.types = self.shop.op_types[ops["op_type"]]
        self.type_rules = self.rules.op_types[ops["op_type"]]
        self.block_slack = int(_BLOCK_SLACK * self.types["shortest"].mean())
        widths = max_attendants(ticked), max_helpers(ticked)
        self._row = placement_row(*widths)
        first = ops["first_use"][:, None] + FIRST_INTERVENTION_USE
        first_helper, end = ops["first_helper_use"][:, None], ops["first_tool_use"][:, None]
        attending = first + np.arange(widths[0])
        helping = first_helper + (first_helper - first) * np.arange(widths[1])
        is_attending = (self.type_rules["handover"][:, None] > 0) & (attending < first_helper)
        # By field of a placement: which of its entries mean something, and their uses.
        self._people = {
            "attendants": (is_attending, attending[is_attending]),
            "helpers": (helping < end, helping[helping < end]),
        }

    def new_builder(self) -> Builder:
        return new_builder(self.shop, self.rules)

    def placements(self, schedule: Builder | Snapshot) -> Records:
        runs, head = schedule.runs, schedule.runs["batch_head"]
        placed = np.zeros(len(runs), self._row)
        for field in ("machine", "worker", "start", "end"):
            placed[field] = runs[field]
        placed["duration"] = runs["duration"][head]
        placed["batch"] = np.where(runs["n_members"][head] > 1, head, NONE)
        for field, (is_given, uses) in self._people.items():
            workers = np.full(is_given.shape, NONE)
            workers[is_given] = (schedule.uses["resource"][uses] - self.shop.n_machines).clip(NONE)
            placed[field] = workers[head]
        return placed

    def build_placements(
        self, builder: Builder, placed: Records, order: Ints | None = None
    ) -> None:
        """Build these placements as nearly as the rules allow, in this order or by start."""
        order = np.lexsort((placed["end"], placed["start"])) if order is None else order
        self._request_placements(builder, placed, order)
        builder.requests["finds_delays"] = True
        build_afresh(builder, self._batch_heads(placed["batch"]))

    def build_around(self, builder: Builder, placed: Records, leeway: int) -> None:
        """Build first the placements that still fit, and then the others in the gaps.

        Those take any machine and people, and push only their own successors.
        """
        self._request_placements(builder, placed, np.lexsort((placed["end"], placed["start"])))
        builder.requests["not_before"], builder.requests["leeway"] = placed["start"], leeway
        for flag in ("may_switch", "keeps_wait", "insists"):
            builder.requests[flag] = True
        build_afresh(builder, self._batch_heads(placed["batch"]))

    def _request_placements(self, builder: Builder, placed: Records, order: Ints) -> None:
        self._request_order(builder, order)
        for field in ("machine", "worker", "start", "end"):
            builder.requests[field] = placed[field]
        builder.requests["names_attendants"] = True
        for field, (is_given, uses) in self._people.items():
            named = placed[field][is_given]
            builder.requested_attendants[uses] = np.where(named == NONE, ANY, named)

    def build_in_order(self, builder: Builder, order: Ints, batches: Ints) -> None:
        """Build the operations in this order, each in its cheapest place. `batches` are labels."""
        self._request_order(builder, order)
        builder.options[0] = BuildOptions(
            block_slack=self.block_slack, max_machines=_MAX_MACHINES, max_workers=_MAX_WORKERS
        )
        try:
            build_afresh(builder, self._batch_heads(batches))
        finally:
            builder.options[0] = BuildOptions()  # decoding must not depend on what came before

    def _request_order(self, builder: Builder, order: Ints) -> None:
        builder.options[0] = BuildOptions()
        builder.requests[:] = table(PlacementRequest, [PlacementRequest()])
        builder.requests["priority"][order] = np.arange(len(order))

    def _batch_heads(self, labels: Ints) -> Ints:
        """Those with one label and one batch key share a run, as far as there is room."""
        keys, heads = self.type_rules["batch_key"], np.arange(len(labels))
        ops, groups = np.flatnonzero((labels >= 0) & (keys != NONE)), dict[object, list[int]]()
        for op, *group in np.column_stack([ops, labels[ops], keys[ops]]).tolist():
            groups.setdefault(tuple(group), []).append(op)
        sizes = self.type_rules["max_batch"].tolist()
        for members in groups.values():
            size = min(sizes[op] for op in members)
            heads[members] = [members[index - index % size] for index in range(len(members))]
        return heads

    @cached_property
    def earliest_starts(self) -> Ints:
        """Each operation's earliest start if resources were free."""
        return self.after_predecessors(np.zeros(len(self.shop.ops), np.int64))

    def after_predecessors(self, starts: Ints) -> Ints:
        """Return starts, each raised until release and predecessors allow it."""
        types, earliest = self.types, starts.clip(self.rules.now)
        raised: list[int] = np.where(types["fixed"], types["fixed_start"], earliest).tolist()
        durations, is_fixed = types["shortest"].tolist(), types["fixed"].tolist()
        for before, op, min_lag, _, release in (a for a in self._arcs if not is_fixed[a.after]):
            origin = max([release, *(raised[other] + durations[other] for other in before)])
            raised[op] = max(raised[op], origin + min_lag)
        return np.array(raised, np.int64)
