"""The moves of one operation on a longest path, and an estimate of the cost after each.

An operation moves within its *block*, the stretch of that path on one machine, or to another
machine. The estimate takes the longest path through what the move displaces, from the ends and
tails before it (Balas and Vazacopoulos 1998; Mastrolilli and Gambardella 2000). A column whose
longest path lies elsewhere cannot fall (González, González-Rodríguez, Vela and Varela 2012).
"""

from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.rng import Rng
from drfjssp_pymoo.search.graph.costs import Times, n_columns, narrow, weight_of
from drfjssp_pymoo.search.graph.disjunctive_graph import (
    Graph,
    changeover,
    is_operation,
    may_follow,
    may_precede,
    ready,
    start_of,
)
from drfjssp_pymoo.search.graph.memory import ALLOWED, Memory, consider, is_banned

Path = tuple[int, Times]
"""A time, and the tails that go on from it."""


@inlined
def try_later(graph: Graph, memory: Memory, op: int, column: int, rng: Rng) -> None:
    """Consider putting an operation behind each later one of its block."""
    nodes, node, passed, last = (
        graph.nodes,
        graph.nodes[op],
        graph.nodes[op].after,
        graph.nodes[op].before,
    )
    if not _in_block(graph, memory, passed, column):
        return
    is_inside, banned, reach = _in_block(graph, memory, op, column), False, memory.settings[0].reach
    end, old = graph.ends[last], (start_of(graph, op), graph.tails[op])
    saved = node.changeover + nodes[passed].changeover - changeover(graph, last, passed)
    _clear(graph, memory.displaced)
    goes_on = True
    while goes_on and may_follow(graph, op, passed, column):
        after = nodes[passed].after
        end = max(end + changeover(graph, last, passed), ready(graph, passed))
        end += nodes[passed].duration
        _raise(graph, memory.displaced, (end, graph.job_tails[passed]))
        banned |= is_banned(memory, passed, op)
        goes_on, reach = _in_block(graph, memory, after, column), reach - 1
        if reach >= 0 or not (is_inside and goes_on):
            into, out = changeover(graph, passed, op), changeover(graph, op, after)
            own = max(end + into, ready(graph, op)) + node.duration
            cost = _estimate(graph, memory, op, own, (out, graph.tails[after]), old)
            work = into + out - nodes[after].changeover - saved
            consider(memory, (op, node.mode, passed), cost, work, banned, rng)
        last, passed = passed, after


@inlined
def try_earlier(graph: Graph, memory: Memory, op: int, column: int, rng: Rng) -> None:
    """The mirror image of `try_later`, which has tried the swap with its neighbour."""
    nodes, node, passed, first = (
        graph.nodes,
        graph.nodes[op],
        graph.nodes[op].before,
        graph.nodes[op].after,
    )
    if not (_in_block(graph, memory, op, column) and _in_block(graph, memory, passed, column)):
        return
    is_inside, banned = _in_block(graph, memory, first, column), False
    tail, reach = memory.tail, memory.settings[0].reach
    saved = node.changeover + nodes[first].changeover - changeover(graph, passed, first)
    _clear(graph, memory.displaced)
    for index in range(n_columns(graph.weights)):
        tail[index] = graph.tails[first, index]
    goes_on = True
    while goes_on and may_precede(graph, op, passed, column):
        before, between = nodes[passed].before, changeover(graph, passed, first)
        by_job, duration = graph.job_tails[passed], nodes[passed].duration
        for index in range(len(tail)):
            tail[index] = max(by_job[index], narrow(tail, tail[index] + between)) + duration
        _raise(graph, memory.displaced, (ready(graph, passed), tail))
        banned |= is_banned(memory, op, passed)
        goes_on, reach = _in_block(graph, memory, passed, column), reach - 1
        if passed != node.before and (reach >= 0 or not (is_inside and goes_on)):
            into, out = changeover(graph, before, op), changeover(graph, op, passed)
            own = max(graph.ends[before] + into, ready(graph, op)) + node.duration
            old = start_of(graph, passed), graph.tails[passed]
            cost = _estimate(graph, memory, op, own, (out, tail), old)
            work = into + out - nodes[passed].changeover - saved
            consider(memory, (op, node.mode, before), cost, work, banned, rng)
        first, passed = passed, before


@inlined
def try_other_machines(graph: Graph, memory: Memory, op: int, column: int, rng: Rng) -> None:
    """Consider each place on another machine that could be better than the best move so far."""
    nodes, node, changeovers = graph.nodes, graph.nodes[op], graph.changeovers
    if node.end_mode - node.first_mode == 1:
        return
    closed = changeover(graph, node.before, node.after)
    saved = node.duration + node.changeover + nodes[node.after].changeover - closed
    _clear(graph, memory.displaced)
    _raise(graph, memory.displaced, (graph.ends[node.before] + closed, graph.tails[node.after]))
    earliest, banned = ready(graph, op), is_banned(memory, op, op)
    old, price = (start_of(graph, op), graph.tails[op]), memory.settings[0].work_price
    for index in range(node.first_mode, node.end_mode):
        if index == node.mode:
            continue
        mode = graph.modes[index]
        before, after = mode.machine, nodes[mode.machine].after
        # Without changeovers, nothing is gained by passing what ends before the job is ready.
        while not mode.row and is_operation(graph, after) and graph.ends[after] < earliest:
            before, after = after, nodes[after].after
        while True:
            least = max(graph.ends[before], earliest) + mode.duration
            bound = _estimate(graph, memory, op, least, (0, graph.job_tails[op]), old)
            if bound + price * (mode.duration - saved) > memory.moves[ALLOWED].score:
                break
            if may_precede(graph, op, after, column):
                into = changeovers[nodes[before].row + mode.column]
                out = changeovers[mode.row + nodes[after].column]
                own = max(graph.ends[before] + into, earliest) + mode.duration
                cost = _estimate(graph, memory, op, own, (out, graph.tails[after]), old)
                work = mode.duration + into + out - nodes[after].changeover - saved
                consider(memory, (op, index, before), cost, work, banned, rng)
            if not (is_operation(graph, after) and may_follow(graph, op, after, column)):
                break
            before, after = after, nodes[after].after


@inlined
def _in_block(graph: Graph, memory: Memory, op: int, column: int) -> bool:
    """Whether a longest path of the column runs from an operation's machine predecessor to it."""
    node = graph.nodes[op]
    length = graph.ends[node.before] + node.changeover + graph.tails[op, column]
    are_operations = is_operation(graph, op) and is_operation(graph, node.before)
    return are_operations and length == memory.longest[column]


@inlined
def _clear(graph: Graph, lengths: Times) -> None:
    for column in range(n_columns(graph.weights)):
        lengths[column] = 0


@inlined
def _raise(graph: Graph, lengths: Times, path: Path) -> None:
    """Raise each column's length to that of the path."""
    time, tails = path
    for column in range(n_columns(graph.weights)):
        lengths[column] = max(lengths[column], narrow(lengths, time + tails[column]))


@inlined
def _estimate(graph: Graph, memory: Memory, op: int, end: int, onward: Path, old: Path) -> int:
    """The cost if `op` ends at `end`, and `onward` follows it on its machine.

    `memory.displaced` has the paths that the move changes and that avoid `op`. `old` is the longest
    path through the place of the move before it is made.
    """
    by_job, displaced, longest = graph.job_tails[op], memory.displaced, memory.longest
    (between, by_machine), (old_start, old_tails), cost = onward, old, 0
    for column in range(n_columns(graph.weights)):
        tail = max(by_job[column], narrow(longest, between + by_machine[column]))
        length = max(displaced[column], narrow(longest, end + tail))
        is_elsewhere = narrow(longest, old_start + old_tails[column]) < longest[column]
        floor = longest[column] if is_elsewhere else narrow(longest, 0)
        cost += weight_of(graph.weights, column) * max(length, floor)
    return cost
