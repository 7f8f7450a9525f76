"""Keeping or undoing all that has changed since the last commit."""

from drfjssp_pymoo.kernels.builder.state import Builder, Committed, Snapshot
from drfjssp_pymoo.kernels.builder.use_index import update_index
from drfjssp_pymoo.kernels.jit import routine, view
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.kernels.timeline import copy_timeline


@view
def removed(builder: Builder) -> Ints:
    """The operations that are waiting for `build`, in the order of their removal."""
    return builder.removed[: builder.counters[0].n_removed]


@view
def changed(builder: Builder) -> Ints:
    """The operations that may differ from `committed`. The view outlasts a commit or rollback."""
    return builder.changed_ops[: builder.counters[0].n_changed_ops]


@view
def last_changed(builder: Builder) -> Ints:
    """Those before the last commit or rollback. New changes overwrite the first of them."""
    return builder.changed_ops[: builder.counters[0].n_last_changed_ops]


@view
def changed_resources(builder: Builder) -> Ints:
    """The resources that may differ from `committed`."""
    return builder.changed_resources[: builder.counters[0].n_changed_resources]


@routine
def commit(builder: Builder) -> None:
    """Keep the schedule that `build` has made."""
    for op in changed(builder):
        update_index(builder, op)
    _copy_changes(builder, builder, builder.committed)


@routine
def rollback(builder: Builder) -> None:
    """After `build`, even one that gave up, go back to the schedule that was committed last."""
    _copy_changes(builder, builder.committed, builder)


@routine
def save(builder: Builder, op: int, snapshot: Snapshot) -> None:
    """Copy an operation's place."""
    snapshot.runs[op] = builder.runs[op]
    for use in range(builder.rules.ops[op].first_use, builder.rules.ops[op].end_use):
        snapshot.uses[use] = builder.uses[use]


@routine
def note_change(builder: Builder, op: int) -> None:
    """List an operation whose run or uses change."""
    if not builder.op_notes[op].is_changed:
        builder.op_notes[op].is_changed = True
        builder.changed_ops[builder.counters[0].n_changed_ops] = op
        builder.counters[0].n_changed_ops += 1


@routine
def note_resource_change(builder: Builder, resource: int) -> None:
    if not builder.resource_notes[resource].is_changed:
        builder.resource_notes[resource].is_changed = True
        builder.changed_resources[builder.counters[0].n_changed_resources] = resource
        builder.counters[0].n_changed_resources += 1


@routine
def _copy_changes(
    builder: Builder, source: Builder | Committed, target: Builder | Committed
) -> None:
    counters = builder.counters[0]
    for op in changed(builder):
        target.runs[op], notes = source.runs[op], builder.op_notes[op]
        notes.is_changed = notes.has_displaced = False
        notes.postponed_until = notes.postponements = notes.regroupings = 0
        job = builder.rules.ops[op].job
        target.completions[job] = source.completions[job]
        for use in range(builder.rules.ops[op].first_use, builder.rules.ops[op].end_use):
            target.uses[use] = source.uses[use]
    for resource in changed_resources(builder):
        builder.resource_notes[resource].is_changed = builder.resource_notes[resource].n_vacated = 0
        copy_timeline(source.timelines, target.timelines, resource)
        target.loads[resource] = source.loads[resource]
        end = target.end_entries[resource] = source.end_entries[resource]
        for entry in range(builder.rules.first_entries[resource], end):
            target.entries[entry] = source.entries[entry]
    target.totals[0] = source.totals[0]
    counters.n_last_changed_ops = counters.n_changed_ops
    counters.n_changed_ops = counters.n_changed_resources = 0
