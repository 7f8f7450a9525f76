"""Decoding and encoding the chromosomes of a wide instance. `decoder` describes their layers."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from drfjssp_pymoo.kernels.builder import decoder
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.builder.wishes import WideTables
from drfjssp_pymoo.kernels.objectives import N_OBJECTIVES
from drfjssp_pymoo.kernels.tables import WAIT, Floats, Ints, Records
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.ticked import Placement, TickedInstance

_NO_CHROMOSOMES = np.zeros((0, 0, 0), np.int64)
_CAN_BE_BROKEN = {Feature.MAX_GAP, Feature.DEADLINES, Feature.SAME_WORKER, Feature.OTHER_WORKER}


def build_wishes(builder: Builder) -> None:
    """Start afresh, and book every operation as `builder.wishes` say."""
    decoder.evaluate(builder, _NO_CHROMOSOMES, 0, False, np.zeros((1, N_OBJECTIVES)), np.zeros(1))


class WideCoder:
    """What `Encoding` needs of a wide instance; see `PlainCoder` for the methods."""

    def __init__(self, ticked: TickedInstance, waits: bool) -> None:
        self.tables = tables = WideTables(ticked)
        self.n_waits = waits * (1 + bool(tables.shop.op_types["can_wait"].any()))
        self.n_attendants = waits * (tables.most_attendants - 1)
        self.n_layers = WAIT + self.n_waits + self.n_attendants + bool(tables.rules.n_batch_keys)
        split_layer = self.n_layers - 1 if tables.rules.n_batch_keys else 0
        self.shop = tables.shop = tables.shop._replace(has_waits=waits, split_layer=split_layer)
        self.placed_row = tables.placed_row
        features, free = ticked.features, tables.shop.op_types["fixed"] == 0
        has_no_room = Feature.CHANGEOVERS in features and (bool(ticked.week) or not free.all())
        has_fixed_successor = Feature.JOB_ORDER in features and not free.all()
        self.can_violate = bool(features & _CAN_BE_BROKEN) or has_no_room or has_fixed_successor
        self._threads = threading.local()

    def evaluate(self, genes: Ints, with_loads: bool, values: Floats, excess: Floats) -> None:
        if len(genes):
            decoder.evaluate(self._builder, genes, WAIT + self.n_waits, with_loads, values, excess)

    def last_placed(self) -> Records:
        return self.tables.placements(self._builder.placed, self._builder.attendants)

    def encode(self, placed: Records, order: Ints | None) -> Ints:
        builder = self._builder
        self.tables.wish_for(builder, placed, order)
        build_wishes(builder)
        booked, wishes, leader = self.last_placed(), builder.wishes, builder.placed["leader"]
        layers = [self.shop.ops["job"], booked["machine"], booked["worker"]]
        layers += [wishes["wait"], wishes["hold"]][: self.n_waits]
        layers += list(booked["attendants"].T[1 : 1 + self.n_attendants] + 1)
        if self.shop.split_layer:
            may_share = builder.rules.op_types["batch_key"][self.shop.ops["op_type"]] != NONE
            layers.append(may_share & (leader == np.arange(len(leader))))
        # A branch's n-th column is its n-th operation, whatever their ranks.
        branches = self.shop.ops["job"][np.argsort(builder.placed["rank"])]
        genes = np.empty((self.n_layers, len(leader)), np.int64)
        genes[:, np.argsort(branches, kind="stable")] = layers
        return genes

    def dispatch(self, genes: Ints, noise: float, random_state: np.random.Generator) -> None:
        for row in range(len(genes)):
            blur = noise * random_state.random() if row else 0.0
            self.tables.wish_for_dispatch(self._builder, blur, random_state)
            build_wishes(self._builder)
            genes[row] = self.encode(self.last_placed(), np.argsort(self._builder.placed["rank"]))

    def rows(self, placed: Records) -> list[Sequence[Any]]:
        rows: list[Sequence[Any]] = []
        for machine, worker, start, end, _, batch, padded in placed.tolist():
            attendants = tuple(one for one in padded.tolist() if one != NONE)
            shown = attendants if len(set(attendants)) > 1 else ()
            rows.append(Placement(machine, worker, start, end, batch, shown))
        return rows

    def records(self, rows: Sequence[Sequence[Any]]) -> Records:
        placed = np.zeros(len(rows), self.placed_row)
        for op, row in enumerate(Placement(*row) for row in rows):
            attendants = np.full(self.tables.most_attendants, row.worker)
            attendants[: len(row.attendants)] = row.attendants[: len(attendants)]
            attendants[~self.tables.has_attendant[op]] = NONE
            placed[op] = (*row[:4], 0, row.batch, attendants)
        return placed

    def raise_to_predecessors(self, placed: Records) -> None:
        starts = self.tables.after_predecessors(placed["start"])
        placed["end"] += starts - placed["start"]
        placed["start"] = starts

    @property
    def _builder(self) -> Builder:
        """One for each thread, kept since it has many arrays."""
        if not hasattr(self._threads, "builder"):
            self._threads.builder = self.tables.new_builder()
        return self._threads.builder
