"""Taillard's layout: a matrix of durations and, for a job shop, one of machines."""

from drfjssp_pymoo.io.formats.benchmarks.lines import Block, Line, Tokens
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_OPERATIONS
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.resources import Machine


def is_taillard(block: Block) -> bool:
    """Whether it has the labels, or else two matrices of which the second orders the machines."""
    n_jobs, n_machines = block.counts()
    if block.labels or len(block.body) != 2 * n_jobs:
        return bool(block.labels)
    orders = [{str(first + index) for index in range(n_machines)} for first in (0, 1)]
    rows = [line.text.split() for line in block.body]
    return all(len(row) == n_machines for row in rows) and set(rows[-1]) in orders


def read_taillard(block: Block, source: str, log: InputLog) -> Instance:
    n_jobs, n_machines = block.counts()
    if n_jobs * n_machines > MAX_OPERATIONS:
        raise block.error(f"more than {MAX_OPERATIONS:,} operations; split the instance")
    is_flow_shop = bool(block.labels) and "machines" not in block.labels
    if len(block.body) != (needed := n_machines if is_flow_shop else 2 * n_jobs):
        sizes = f"{n_jobs:,} jobs and {n_machines:,} machines need {needed:,} lines of numbers"
        raise block.error(f"{sizes}, but {len(block.body):,} follow; correct the one or the other")
    place = f"{source}, line {block.header.number}"
    if is_flow_shop:
        by_machine = _matrix(block.body, n_jobs, None, source, log)
        times = [list(row) for row in zip(*by_machine, strict=True)]
        orders = [[float(machine) for machine in range(1, n_machines + 1)]] * n_jobs
        log.warning(place, "read as a flow shop in which jobs may overtake each other")
    else:
        halves = [block.body[:n_jobs], block.body[n_jobs:]]
        time_lines, machine_lines = halves[::-1] if block.labels[:1] == ["machines"] else halves
        times = _matrix(time_lines, n_machines, None, source, log)
        orders = _matrix(machine_lines, n_machines, n_machines, source, log)
        if "processing times" in block.labels:
            fixed = "read as a job shop, whose operations keep their order"
            log.warning(
                place, f"{fixed}; if it is an open shop, write a table with 'after' = start"
            )
    first = int(all(0 not in order for order in orders))
    if not first and any(n_machines in order for order in orders):
        both = f"machines 0 and {n_machines} both occur, but there are {n_machines}"
        raise block.error(f"{both}; count them from 0 or from 1")
    routes = (
        [Operation(time, [f"{machine:.0f}"]) for time, machine in zip(*rows, strict=True)]
        for rows in zip(times, orders, strict=True)
    )
    return Instance(
        [Job(str(number), route) for number, route in enumerate(routes, 1)],
        [Machine(str(first + index)) for index in range(n_machines)],
        unit="",
    )


def _matrix(
    lines: list[Line], width: int, last_machine: int | None, source: str, log: InputLog
) -> list[list[float]]:
    """Return rows of durations or, given `last_machine`, of machines."""
    rows = []
    for line in lines:
        with log.at(f"{source}, line {line.number}", within=source):
            tokens = Tokens(line.text)
            rows.append(
                [
                    tokens.whole("a machine", 0, last_machine)
                    if last_machine
                    else tokens.duration()
                    for _ in range(width)
                ]
            )
            tokens.require_end()
    log.stop_on_errors()
    return rows
