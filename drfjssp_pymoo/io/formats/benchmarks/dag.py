"""fjsp-dag, of Birgin et al. (2014): the arcs between operations, then the operations."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.formats.benchmarks.job_lines import Choice, distinct, operation_of
from drfjssp_pymoo.io.formats.benchmarks.lines import Block, Tokens, is_count
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_LINKS, MAX_OPERATIONS, MAX_RESOURCES
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.precedence import find_cycle
from drfjssp_pymoo.model.resources import Machine


def is_dag(block: Block) -> bool:
    """Whether the header has three counts, and either no arcs or a first line that is an arc."""
    counts = block.header.text.split()
    if len(counts) != 3 or not all(map(is_count, counts)) or not block.body or block.labels:
        return False
    has_arc = len(block.body[0].text.split()) == 2 and len(block.body) != int(counts[0])
    return has_arc or int(counts[1]) == 0


def read_dag(block: Block, source: str, log: InputLog) -> Instance:
    n_operations, n_arcs, n_machines = _counts(block)
    predecessors: list[set[int]] = [set() for _ in range(n_operations)]
    arc_lines: dict[tuple[int, int], int] = {}
    operations = []
    for index, line in enumerate(block.body):
        with log.at(f"{source}, line {line.number}", within=source):
            tokens = Tokens(line.text)
            if index < n_arcs:
                first, second = (tokens.whole("an operation", 0, n_operations - 1) for _ in "uv")
                predecessors[second].add(first)
                arc_lines[first, second] = line.number
            else:
                operations.append(_operation(tokens, n_machines))
            tokens.require_end()
    log.stop_on_errors()
    if cycle := find_cycle(tuple(tuple(sorted(before)) for before in predecessors)):
        raise InputError(
            f"line {arc_lines[cycle[0], cycle[1]]}: the arc is on a cycle; remove one of its arcs"
        )
    jobs = []
    for number, members in enumerate(_components(n_operations, arc_lines), 1):
        positions = {member: position for position, member in enumerate(members, 1)}
        route = []
        for member, position in positions.items():
            after = sorted(positions[before] for before in predecessors[member])
            is_default = after == ([position - 1] if position > 1 else [])
            route.append(replace(operations[member], after=None if is_default else after))
        jobs.append(Job(str(number), route))
    return Instance(jobs, [Machine(str(machine)) for machine in range(n_machines)], unit="")


def _counts(block: Block) -> tuple[int, int, int]:
    tokens = Tokens(block.header.text)
    try:
        n_operations = tokens.whole("the number of operations", 1, MAX_OPERATIONS)
        n_arcs = tokens.whole("the number of arcs", 0, MAX_LINKS)
        n_machines = tokens.whole("the number of machines", 1, MAX_RESOURCES)
    except InputError as error:
        raise block.error(str(error)) from None
    if len(block.body) != n_arcs + n_operations:
        claim = f"the header claims {n_operations:,} operations and {n_arcs:,} arcs"
        raise block.error(f"{claim}, but {len(block.body):,} lines follow; give each one line")
    return n_operations, n_arcs, n_machines


def _operation(tokens: Tokens, n_machines: int) -> Operation:
    count = tokens.whole("the number of eligible machines", 1, MAX_RESOURCES)
    choices: list[Choice] = [
        (tokens.whole("a machine", 0, n_machines - 1), None, tokens.duration())
        for _ in range(count)
    ]
    return operation_of(distinct(choices))


def _components(count: int, arcs: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the connected components, each ascending, in the order of their lowest members."""
    parents = list(range(count))

    def root(node: int) -> int:
        while parents[node] != node:
            parents[node] = parents[parents[node]]
            node = parents[node]
        return node

    for first, second in arcs:
        parents[root(first)] = root(second)
    members = defaultdict(list)
    for node in range(count):
        members[root(node)].append(node)
    return list(members.values())
