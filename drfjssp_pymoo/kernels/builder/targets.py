"""How runs stand to their jobs' targets: the completions up to which a search loses nothing."""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER


@inlined
def _own_target_end(builder: Builder, op: int) -> int:
    """The latest end with which the operation's job could still meet its target."""
    return builder.targets[builder.rules.ops[op].job] - builder.rules.tails[op]


@routine
def target_end(builder: Builder, head: int) -> int:
    """The earliest of the members' target ends."""
    member, end = head, NEVER
    while member != NONE:
        end = min(end, _own_target_end(builder, member))
        member = builder.runs[member].next_member
    return end


@routine
def note_loss(builder: Builder, head: int) -> None:
    """Keep up the most that one booked run has cost its jobs, and the most that one has gained."""
    member, end, loss, gain = head, builder.runs[head].end, 0, 0
    while member != NONE:
        loss += max(0, end - _own_target_end(builder, member))
        gain += max(0, builder.committed.runs[member].end - end)
        member = builder.runs[member].next_member
    counters = builder.counters[0]
    counters.gain = max(counters.gain, gain)
    if not builder.requests[head].gives_way:
        counters.loss = max(counters.loss, loss)


@inlined
def is_hopeless(builder: Builder) -> bool:
    return builder.counters[0].loss - builder.counters[0].gain > builder.options[0].max_loss
