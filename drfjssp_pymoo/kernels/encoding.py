"""Chromosomes of one instance: their layers, and the way to placements, values and back."""

import threading
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from drfjssp_pymoo.kernels import decoder, mlast
from drfjssp_pymoo.kernels.adoption import requested_placements
from drfjssp_pymoo.kernels.builder import NONE, Builder, BuilderTables, decode
from drfjssp_pymoo.kernels.first_plans import build_by_dispatching
from drfjssp_pymoo.kernels.jit import raise_if_abandoned
from drfjssp_pymoo.kernels.objectives import CODES, N_OBJECTIVES
from drfjssp_pymoo.kernels.packing import max_attendants, max_helpers, pack
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import (
    PLACED_ROW,
    START_DELAY,
    Floats,
    Ints,
    PlacedRow,
    Records,
    placement_row,
)
from drfjssp_pymoo.kernels.threads import run_together
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.dependence import displaced
from drfjssp_pymoo.model.features import BASIC, ONLY_FORBIDDING, Feature
from drfjssp_pymoo.model.garbage import without_garbage_collection
from drfjssp_pymoo.model.identity import match_plan
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.schedule import Schedule, named_rows
from drfjssp_pymoo.model.ticked import Placement, TickedInstance

_OPERATIONS_WORTH_A_THREAD = 1500
_OPERATIONS_BETWEEN_STOPS = 200_000  # some hundredths of a second
_PLACED = list(PlacedRow._fields)


class Encoding:
    """The Python side of the decoders. It trusts its chromosomes: `DRFJSSP` checks them first.

    The builder does all the work, except that a basic instance has its own, quicker kernels for
    decoding and for M-LAST. Placements are rows of `tables.placement_row`.

    Attributes:
        shop: The tables that operators on chromosomes need, whatever the rules.
        can_violate: Whether a chromosome can break a rule, which gives it a violation above 0.
        job_of_branch: For each number of the job layer, the job that it is a branch of.
    """

    def __init__(self, ticked: TickedInstance, waits: bool) -> None:
        self.ticked, self.is_basic, shop = ticked, ticked.features <= BASIC, pack(ticked)
        self._n_delays = waits * (1 + bool(shop.op_types["can_wait"].any()))
        widths = max_attendants(ticked), max_helpers(ticked)
        self._n_attendants, self._n_helpers = waits * (widths[0] - 1), waits * widths[1]
        has_batches = any(op.batch_key >= 0 for op in ticked.operations) and not self.is_basic
        self.n_operations = len(ticked.operations)
        self._n_people = self._n_attendants + self._n_helpers
        self.n_layers = START_DELAY + self._n_delays + self._n_people + has_batches
        self.shop = shop._replace(has_waits=waits, split_layer=has_batches * (self.n_layers - 1))
        self.can_violate = _can_violate(ticked)
        self.job_of_branch = np.array(ticked.job_of)[shop.jobs["first_op"]]
        self._row, self._threads = placement_row(*widths), threading.local()
        if not self.is_basic:
            self.tables  # noqa: B018  An unknown rule is refused at once.

    @cached_property
    def tables(self) -> BuilderTables:
        return BuilderTables(self.ticked, self.shop)

    def layers(self, X: Ints) -> Ints:
        """Return chromosomes reshaped to (..., n_layers, n_operations); a view if possible."""
        return X.reshape(*X.shape[:-1], self.n_layers, self.n_operations)

    def bounds(self) -> tuple[list[int], list[int]]:
        """The least and the most useful gene of each layer."""
        shop, n_workers = self.shop, len(self.ticked.instance.workers)
        low = [0, min(0, shop.choices["machine"].min()), shop.modes["worker"].min()]
        high = [len(shop.jobs) - 1, shop.n_machines - 1, n_workers - 1]
        high += [int(shop.op_types["longest"].max())] * self._n_delays
        high += [n_workers] * self._n_people + [1] * bool(shop.split_layer)
        return low + [0] * (len(high) - len(low)), high

    def place(self, x: Ints) -> Records:
        """Decode one chromosome into a placement per operation, in ticks."""
        runs = self._decode(self.layers(x[None]), False, np.empty((1, N_OBJECTIVES)), np.zeros(1))
        if not self.is_basic:
            return self.tables.placements(self._builder)
        placed = np.empty(len(runs), self._row)
        placed[_PLACED], placed["batch"], placed["attendants"] = runs, NONE, NONE
        return placed

    def chromosome(self, placed: Records, order: Ints | None = None) -> Ints:
        """The inverse of `place`. Where operations clash, the first in `order` has its way."""
        self.tables.build_placements(self._builder, placed, order)
        runs, branches = self._builder.runs, self.shop.ops["job"]
        layers = [branches, runs["machine"], runs["worker"]]
        layers += [runs["start_delay"], runs["finish_delay"]][: self._n_delays]
        if self._n_people:
            built = self.tables.placements(self._builder)
            layers += [*built["attendants"].T[1:] + 1, *built["helpers"].T + 1]
        if self.shop.split_layer:
            may_share = self.tables.type_rules["batch_key"] != NONE
            layers.append(may_share & (runs["batch_head"] == np.arange(len(runs))))
        # A branch's n-th column is its n-th operation, in whatever order they were booked.
        columns = np.argsort(branches[np.argsort(runs["booking_index"])], kind="stable")
        genes = np.empty((self.n_layers, len(runs)), np.int64)
        genes[:, columns] = layers
        return genes.ravel()

    def rows(self, placed: Records) -> list[Sequence[Any]]:
        """Return placements as `TickedInstance.schedule` and the exact models take them."""
        rows, workers = (
            placed[["machine", "worker", "start", "end", "batch"]].tolist(),
            placed["attendants"],
        )
        is_handed_over = ((workers != workers[:, :1]) & (workers != NONE)).any(axis=1)
        for op in np.flatnonzero(is_handed_over):
            rows[op] += (tuple(workers[op, workers[op] != NONE].tolist()),)
        placements = [Placement(*row) for row in rows]
        for op in np.flatnonzero((placed["helpers"] != NONE).any(axis=1)):
            helpers = tuple(helper for helper in placed["helpers"][op].tolist() if helper != NONE)
            placements[op] = placements[op]._replace(helpers=helpers)
        return list(placements)

    def records(self, rows: Sequence[Sequence[Any]]) -> Records:
        """The inverse of `rows`, good for `chromosome`. The durations are left 0."""
        placements, placed = [Placement(*row) for row in rows], np.zeros(len(rows), self._row)
        for field in ("machine", "worker", "start", "end", "batch"):
            placed[field] = [getattr(row, field) for row in placements]
        workers, helpers = placed["attendants"], placed["helpers"]
        workers[:], helpers[:] = placed["worker"][:, None], NONE
        for op, row in enumerate(placements):
            if row.attendants:
                workers[op, : len(row.attendants)] = row.attendants[: workers.shape[1]]
            if row.helpers:
                helpers[op, : len(row.helpers)] = row.helpers[: helpers.shape[1]]
        return placed

    def adopt(self, schedule: Iterable[Assignment]) -> Records:
        """Return each operation's requested place: eligible and in order, but unchecked.

        The schedule may stem from another version of the instance. An operation without a row
        follows its predecessors.
        """
        requested, durations = requested_placements(self.ticked, schedule)
        placed = self.records(requested)
        starts = self.tables.after_predecessors(placed["start"])
        placed["end"] += starts - placed["start"]
        placed["start"], placed["duration"] = starts, durations
        return placed

    def repair(self, schedule: Iterable[Assignment]) -> Ints:
        """Return the chromosome of a schedule that may stem from another version of the instance.

        On a basic instance, what no longer fits pushes the rest along. On others it goes last,
        into the gaps, since there a push tears batches from their shifts and their hold times.
        """
        rows = match_plan(self.ticked.instance, named_rows("a schedule", schedule)).rows
        placed = self.adopt(rows)
        if self.is_basic:
            return self.chromosome(placed)
        is_displaced = displaced(self.ticked.instance, rows)
        return self.chromosome(placed, np.lexsort((placed["end"], placed["start"], is_displaced)))

    def m_last(self, genes: Ints, noise: float, random_state: np.random.Generator) -> None:
        """Fill zeroed chromosomes by dispatching: the first without noise, the others with some."""
        if self.is_basic:
            buffers = mlast.new_queues(self.shop), self._workspace, new_rng(random_state)
        for row, chromosome in enumerate(genes):
            raise_if_abandoned()
            blur = noise * random_state.random() if row else 0.0
            if self.is_basic:
                mlast.dispatch(self.shop, chromosome, blur, *buffers)
            else:
                build_by_dispatching(self.tables, builder := self._builder, blur, random_state)
                order = np.argsort(builder.runs["booking_index"])
                chromosome.flat = self.chromosome(self.tables.placements(builder), order)

    def schedule(self, x: Ints) -> Schedule:
        """Return the checked schedule of one chromosome; raise InfeasibleError on a violation."""
        placed = self.place(x)
        with without_garbage_collection():
            return self.ticked.schedule(self.rows(placed))

    def evaluate(
        self, genes: Ints, names: Sequence[str], threads: int = 1, placed: Records = None
    ) -> tuple[Floats, Floats]:
        """Return the objectives and the violations of chromosomes shaped as by `layers`.

        Both are in the user's unit. A chromosome with a violation of 0 keeps every rule. `placed`,
        from `new_placements`, receives each chromosome's places.
        """
        with_loads = any(TRAITS[name].needs_loads for name in names)
        measured, violations = np.zeros((len(genes), N_OBJECTIVES)), np.zeros(len(genes))
        parts = min(threads, 1 + len(genes) * self.n_operations // _OPERATIONS_WORTH_A_THREAD)
        at_once = 1 + _OPERATIONS_BETWEEN_STOPS // self.n_operations if placed is None else 1

        def evaluate(start: int, end: int) -> None:
            for first in range(start, end, at_once):
                raise_if_abandoned()
                rows = slice(first, min(end, first + at_once))
                runs = self._decode(genes[rows], with_loads, measured[rows], violations[rows])
                if placed is not None:
                    placed[first] = runs if self.is_basic else runs[_PLACED]

        cuts = [len(genes) * part // parts for part in range(parts + 1)]
        run_together([partial(evaluate, *rows) for rows in pairwise(cuts)])
        values = measured[:, [CODES[name] for name in names]]
        scaled = (values * [self.scale(name) for name in names]).round(8)
        return scaled, violations * self.ticked.grid.time(1)

    def new_placements(self, count: int) -> Records:
        """Room for the places of `count` chromosomes."""
        return np.zeros((count, self.n_operations), PLACED_ROW)

    def scale(self, name: str) -> float:
        """What turns an objective as kernels measure it into the user's unit."""
        return self.ticked.grid.time(1) if TRAITS[name].unit == "time" else 1.0

    def _decode(self, genes: Ints, with_loads: bool, values: Floats, violations: Floats) -> Records:
        """Fill both arrays, a row a chromosome. Return the last one's places, in a buffer."""
        if self.is_basic:
            decoder.evaluate(self.shop, genes, with_loads, self._workspace, values)
            return self._workspace.placed
        attendants = START_DELAY + self._n_delays
        layers = attendants, attendants + self._n_attendants
        decode(self._builder, genes, *layers, with_loads, values, violations)
        return self._builder.runs

    @property
    def _builder(self) -> Builder:
        """One for each thread, kept since it has many arrays."""
        if not hasattr(self._threads, "builder"):
            self._threads.builder = self.tables.new_builder()
        return self._threads.builder

    @property
    def _workspace(self) -> decoder.Workspace:
        if not hasattr(self._threads, "workspace"):
            self._threads.workspace = decoder.new_workspace(self.shop)
        return self._threads.workspace


def _can_violate(ticked: TickedInstance) -> bool:
    features, has_fixed = ticked.features, any(op.fixed for op in ticked.operations)
    may_lack_room = Feature.CHANGEOVERS in features and (bool(ticked.week) or has_fixed)
    may_lack_room |= Feature.HELPERS in features
    has_fixed_successor = Feature.OUT_OF_ORDER in features or (
        Feature.JOB_ORDER in features and has_fixed
    )
    return bool(features & ONLY_FORBIDDING) or may_lack_room or has_fixed_successor
