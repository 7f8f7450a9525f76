"""The ways to run an operation, and which resources each is charged for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from drfjssp_pymoo.bounds.lagrangian.tilings import Cut, Tile, tile_of
from drfjssp_pymoo.bounds.operations import RelaxedOperation
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import TickedInstance

_SIZE_STEP = 8  # larger batches are not told apart unless they differ by one part in this many


class Holding(NamedTuple):
    """`share` of a resource, during spans that count from a start. Workers follow the machines."""

    resource: int
    spans: tuple[TickSpan, ...]
    share: float = 1


class Group(NamedTuple):
    """Options of which one must be taken. Each holds one or more resources.

    The spans count from any tick of a period, or if `is_pinned` from its first.
    """

    options: tuple[tuple[Holding, ...], ...] = ()
    is_pinned: bool = False


class Variant(NamedTuple):
    """One way to run an operation: it uses `machines` and each of `workers` from its start.

    If the last intervention may be put off, that uses `last_workers` and begins `pause` ticks
    after the start at the earliest. The operation ends `rest` ticks after it, or else after the
    start. With `holds_machine`, the machine is charged for the wait too.
    """

    machines: Group
    workers: tuple[Group, ...]
    rest: int
    pause: int = 0
    last_workers: Group | None = None
    holds_machine: bool = False


def variants(
    operation: RelaxedOperation, ticked: TickedInstance, cuts: Sequence[Cut] = ()
) -> tuple[Variant, ...]:
    """Return ways to run an operation, such that each real one costs at least as much as one.

    A member of a batch of n is charged 1/n of the run, so a large batch is cheap but ends late.
    Sizes of one order of magnitude share a variant, which is as short as the least of them.
    """
    if operation.can_pause:
        return (_pausing(operation, len(ticked.capacity)),)
    if cuts and (tile := tile_of(operation, ticked.capacity)):
        (plain,) = variants(operation, ticked)
        return (plain._replace(workers=(_with_cuts(plain.workers[0], tile, ticked, cuts),)),)
    by_magnitude = groupby(_sizes(operation), key=lambda sizes: sizes[0].bit_length())
    return tuple(
        variant for _, sizes in by_magnitude for variant in _of_sizes(operation, ticked, [*sizes])
    )


def _sizes(operation: RelaxedOperation) -> Iterator[tuple[int, int]]:
    """Yield ranges of batch sizes. Each is taken as short as its least and as cheap as its most."""
    least = 1
    while least <= operation.max_batch:
        most = least + least // _SIZE_STEP if operation.extra_time else operation.max_batch
        yield least, min(most, operation.max_batch)
        least = most + 1


def _of_sizes(
    operation: RelaxedOperation, ticked: TickedInstance, sizes: list[tuple[int, int]]
) -> Iterator[Variant]:
    first_worker, attendance = len(ticked.capacity), operation.attendance
    growth, share = (sizes[0][0] - 1) * operation.extra_time, 1 / sizes[-1][1]

    def throughout(durations: dict[int, int], first: int) -> Group:
        return _group(
            (first + resource, [(0, duration + (least - 1) * operation.extra_time)], 1 / most)
            for resource, duration in durations.items()
            for least, most in sizes
        )

    def attending(options: Iterable[int], spans: Sequence[TickSpan]) -> tuple[Group, ...]:
        separate = [[span] for span in spans] if operation.handover else [spans]
        return tuple(_group((first_worker + w, own, share) for w in options) for own in separate)

    machines, length = throughout(operation.machines, 0), operation.duration + growth
    # Before a lone intervention, a later start does all that a wait could.
    may_move = (operation.may_close and sizes[-1][1] > 1) or (operation.can_wait and attendance[1:])
    if not attendance:
        yield Variant(machines, (throughout(operation.workers, first_worker),), length)
    elif not may_move:
        yield Variant(machines, attending(operation.workers, attendance), length)
    else:
        *earlier, (begin, end) = attendance
        pause = min(begin, operation.duration)
        for options in _worker_options(operation, ticked):
            yield Variant(
                machines,
                attending(options, earlier),
                rest=operation.duration - pause,
                pause=pause + growth * operation.must_close,
                last_workers=attending(options, [(begin - pause, end - pause)])[0],
                holds_machine=sizes[-1][1] == 1,
            )


def _with_cuts(workers: Group, tile: Tile, ticked: TickedInstance, cuts: Sequence[Cut]) -> Group:
    """Whoever attends the tile also uses the cuts on that worker. Cuts follow the workers."""
    first_worker = len(ticked.capacity)
    first_cut = first_worker + len(ticked.worker_calendars)

    def of_cuts(own: Holding) -> Iterator[Holding]:
        for resource, cut in enumerate(cuts, first_cut):
            if first_worker + cut.worker == own.resource and cut.weights.get(tile):
                yield Holding(resource, own.spans, cut.weights[tile])

    return Group(tuple((own, *of_cuts(own)) for (own,) in workers.options))


def _worker_options(operation: RelaxedOperation, ticked: TickedInstance) -> Iterable[list[int]]:
    """Who starts must come back. That is relaxed to somebody who has the same shifts."""
    by_shifts = defaultdict(list)
    for worker in operation.workers:
        windows = () if operation.handover else ticked.worker_calendars[worker].windows
        by_shifts[windows].append(worker)
    return by_shifts.values()


def _pausing(operation: RelaxedOperation, first_worker: int) -> Variant:
    """Work that pauses is spread out in unknown ways, so all is charged to its cheapest tick."""
    machines, workers = (
        _group((first + r, [(0, 1)], operation.running_share(time)) for r, time in own.items())
        for first, own in ((0, operation.machines), (first_worker, operation.workers))
    )
    return Variant(machines, (workers,), rest=min(1, operation.duration))


def _group(holdings: Iterable[tuple[int, Iterable[TickSpan], float]]) -> Group:
    return Group(tuple((Holding(r, tuple(merged(spans)), share),) for r, spans, share in holdings))


def machine_parts(variant: Variant, width: int) -> tuple[Group, Group, Group]:
    """Return the use of machines from the start, for a period of waiting, and for the last part.

    The machine is held without a gap, so the parts may meet at the edges of periods.
    """
    if not variant.holds_machine or variant.pause < width:
        return variant.machines, Group(), Group()
    ends = [(own.resource, own.spans[-1][1]) for (own,) in variant.machines.options]
    first = _group((m, [(width - 1, variant.pause // width * width)], 1) for m, _ in ends)
    held = _group((m, [(0, width)], 1) for m, _ in ends)
    last = _group((m, [(0, end - variant.pause)], 1) for m, end in ends)
    return Group(first.options, True), Group(held.options, True), Group(last.options, True)
