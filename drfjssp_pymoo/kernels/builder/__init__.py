"""The schedule builder: it places runs under every rule, and takes them out again.

It is a serial schedule generation scheme. Decoding, encoding and the local search all use it, and
only through the names below; the other files of this package are private. A caller writes the
builder's inputs (`requests`, `requested_attendants`, the prices, `options` and `targets`), and only
reads the rest. `state.PlacementRequest` and `state.BuildOptions` have their fields.

A run is an operation, or a batch of them that its first member, the *head*, stands for. It is in
one of three states:

    booked  --remove-->  removed  --its predecessors are booked-->  queued  --build-->  booked

1. A booked run holds a list of uses, each a resource and a span. They are on that resource's
   timeline, or in its load profile if it has a capacity. The room for a machine's changeovers is
   kept by its sequence instead.
2. A removed run keeps its old place in its row, for reading. Only removed runs can `join` and
   `leave` a batch. A fixed run is never removed.
3. `build` ends with every run booked, unless `options` let it give up; then roll back. It
   removes further runs where it must: successors that no longer fit, predecessors that end too
   early for a `max_gap`, and runs that have lost the room for their changeover. So every operation
   needs a valid request at all times. It also takes apart a batch that fits nowhere, and batches
   that wait for each other, and it regroups those that must hold the same jobs as an earlier one.
4. What the builder cannot keep of the rules is counted in `violation`. At 0 the schedule is valid.
5. Only `decode` and `BuilderTables.build_*` write requests, and replace them all;
   `remove_justified` writes priorities. Nothing here draws a random number.
6. After `commit` or `rollback`, `committed` equals the current schedule.

One move. A machine runs A from 0 to 4 and B from 4 to 6, and C follows B on another machine from 6
to 7. Each has its start as its priority.

    remove(builder, A); remove(builder, B)    the first machine is free; C is still booked
    builder.requests[B].priority = -1         B is to go before A
    build(builder)                            B runs from 0 to 2. C could now start sooner, so the
                                              builder removes it. A runs from 2 to 6, C from 2 to 3
    measure(builder, ...)                     the objectives of that schedule
    commit(builder) or rollback(builder)      keep it, or go back

Start reading at `loop`. For each run it asks `readiness` when the run may start, and `choice`
where it goes, which tries `fit` for each pair that `limits` allows. That asks for `tools` and
`helpers`, and `booking` records the result. `blocks`, `candidates`, `displacement` and `targets`
serve only the options, which decoding leaves off.
"""

from drfjssp_pymoo.kernels.builder.blocks import remove_blocks
from drfjssp_pymoo.kernels.builder.booking import (
    remove,
    remove_during,
    remove_to_regroup,
    remove_with_successors,
)
from drfjssp_pymoo.kernels.builder.decoder import decode
from drfjssp_pymoo.kernels.builder.justification import remove_justified
from drfjssp_pymoo.kernels.builder.loop import build
from drfjssp_pymoo.kernels.builder.measurement import (
    completion,
    is_complete,
    measure,
    remeasure,
    violation,
)
from drfjssp_pymoo.kernels.builder.rules import NONE, Rules
from drfjssp_pymoo.kernels.builder.runs import (
    attendant,
    helper,
    helper_use,
    intervention_use,
    join,
    leave,
    role_count,
    run_length,
)
from drfjssp_pymoo.kernels.builder.state import ANY, Builder, Snapshot
from drfjssp_pymoo.kernels.builder.tables import BuilderTables
from drfjssp_pymoo.kernels.builder.transaction import (
    changed,
    changed_resources,
    commit,
    last_changed,
    removed,
    rollback,
    save,
)

__all__ = [
    "ANY",
    "NONE",
    "Builder",
    "BuilderTables",
    "Rules",
    "Snapshot",
    "attendant",
    "build",
    "changed",
    "changed_resources",
    "commit",
    "completion",
    "decode",
    "helper",
    "helper_use",
    "intervention_use",
    "is_complete",
    "join",
    "last_changed",
    "leave",
    "measure",
    "remeasure",
    "remove",
    "remove_blocks",
    "remove_during",
    "remove_justified",
    "remove_to_regroup",
    "remove_with_successors",
    "removed",
    "role_count",
    "rollback",
    "run_length",
    "save",
    "violation",
]
