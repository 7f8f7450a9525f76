"""The text formats of the field's benchmarks: jsp, fjsp and fjssp-w."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from drfjssp_pymoo.errors import InputError, whole_number
from drfjssp_pymoo.io.faults import FaultLog, shown
from drfjssp_pymoo.io.formats.qc_json import require_numbered
from drfjssp_pymoo.io.formats.strict_json import plain
from drfjssp_pymoo.io.source import text_lines
from drfjssp_pymoo.model.instance import Instance, Machine, Worker
from drfjssp_pymoo.model.jobs import Job, Mode, Operation
from drfjssp_pymoo.model.limits import MAX_OPERATIONS, MAX_RESOURCES, MAX_TIME

TEXT_FORMATS = ("jsp", "fjsp", "fjssp-w")

_Choice = tuple[int, int | None, float]
"""Machine, worker and duration."""


class _Line(NamedTuple):
    number: int
    text: str


def is_benchmark(text: str) -> bool:
    """Whether the first line that is no comment holds only numbers, as no table's header does."""
    first = next(_lines(text), None)
    return first is not None and bool(re.fullmatch(r"\d+[ \t]+\d[\d.,\s]*", first.text))


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(text_lines(text), 1):
        if content := line.partition("#")[0].strip():
            yield _Line(number, content)


def read_benchmark(text: str, format: str | None, source: str, log: FaultLog) -> Instance:
    """Parse the whole file in each format. The one that needs the least forgiving wins."""
    header, lines = _header_and_jobs(text)
    parses = [_Parse(name, header, lines) for name in ([format] if format else TEXT_FORMATS)]
    best = min(parses, key=_Parse.misfit)
    if best.faults:
        guess = "" if format else f" (read as {best.format}, which fits best; see --format)"
        for line, message in best.faults:
            log.fault(f"{source}, line {line}", message + guess)
        log.stop_if_faulty()
    instance = best.instance()
    rivals = [p for p in parses if p is not best and p.misfit() == best.misfit()]
    if tied := [parse.format for parse in rivals if parse.instance() != instance]:
        names = " and as ".join([best.format, *tied])
        raise InputError(f"reads as {names}, with different results; say which with --format")
    for line, message in best.doubts:
        log.doubt(f"{source}, line {line}", message)
    return instance


def _header_and_jobs(text: str) -> tuple[_Line, list[_Line]]:
    lines = _lines(text)
    header = next(lines, _Line(1, ""))
    tokens = _Tokens(header.text)
    try:
        n_jobs = tokens.whole("the number of jobs", 1, MAX_OPERATIONS)
        tokens.whole("the number of machines", 1, MAX_RESOURCES)
    except InputError as error:
        raise InputError(f"line {header.number}: {error}") from None
    jobs = [line for _, line in zip(range(n_jobs + 1), lines, strict=False)]
    if len(jobs) != n_jobs:
        raise InputError(
            f"line {header.number}: the header claims {n_jobs:,} jobs, but "
            f"{'more' if len(jobs) > n_jobs else len(jobs)} lines follow; give each job one line"
        )
    return header, jobs


class _Tokens:
    def __init__(self, text: str) -> None:
        self.rest = text.split()[::-1]

    def _next(self, what: str) -> str:
        if not self.rest:
            raise InputError(f"the line ends where {what} should follow; complete it")
        return self.rest.pop()

    def whole(self, what: str, low: int, high: int) -> int:
        token = self._next(what)
        if not (token.isdecimal() and len(token) < 20):
            return whole_number(what, token, low, high)
        return (
            int(token) if low <= int(token) <= high else whole_number(what, int(token), low, high)
        )

    def duration(self) -> float:
        token = self._next("a duration")
        if re.fullmatch(r"\d+(\.\d*)?(e-?\d+)?", token) and float(token) <= MAX_TIME:
            return float(token)
        raise InputError(
            f"a duration must be a number from 0 to {MAX_TIME:,.0f}, not {shown(token)}"
        )


class _Parse:
    """One format's reading of a file."""

    def __init__(self, format: str, header: _Line, lines: list[_Line]) -> None:
        self.format = format
        self.faults: list[tuple[int, str]] = []
        self.doubts: list[tuple[int, str]] = []
        self.routes: list[list[list[_Choice]]] = []
        self.n_operations = self.unread = 0
        _, n_machines, *extra = header.text.split()
        self.n_machines = int(n_machines)
        if len(extra) > (0 if format == "jsp" else 1):
            self.doubts.append((header.number, f"the stray {shown(extra[-1])} is ignored"))
        for line in lines:
            self._add_job(line)
        choices = [choice for route in self.routes for operation in route for choice in operation]
        machines = {machine for machine, _, _ in choices}
        self.first_machine = 0 if format == "jsp" or 0 in machines else 1
        if {0, self.n_machines} <= machines:
            both = f"machines 0 and {self.n_machines} both occur, but there are {self.n_machines}"
            self.faults.append((header.number, f"{both}; count them from 0 or from 1"))
        self.n_workers = max((worker or 0 for _, worker, _ in choices), default=0)
        if format == "fjssp-w":
            self._count_workers(header.number, extra[0] if extra else "")

    def misfit(self) -> tuple[int, bool, int]:
        # Doubts count as much as faults, or a damaged fjsp could pass as a jsp full of strays.
        return len(self.faults) + len(self.doubts), bool(self.faults), self.unread

    def _count_workers(self, line: int, claim: str) -> None:
        if claim.isdecimal() and len(claim) < 20 and self.n_workers <= int(claim) <= MAX_RESOURCES:
            self.n_workers = int(claim)
        else:
            found = f"the jobs' own count of {self.n_workers} is used"
            self.doubts.append((line, f"the number of workers is {shown(claim)}; {found}"))

    def _add_job(self, line: _Line) -> None:
        tokens = _Tokens(line.text)
        try:
            count = len(tokens.rest) // 2 or 1
            if self.format != "jsp":
                count = tokens.whole("the number of operations", 1, MAX_OPERATIONS)
            if self.n_operations + count > MAX_OPERATIONS:
                raise InputError(f"more than {MAX_OPERATIONS:,} operations; split the instance")
            route = [self._choices(tokens) for _ in range(count)]
            if len(tokens.rest) > 1:
                raise InputError(
                    f"{len(tokens.rest)} numbers follow the last operation; check the line's counts"
                )
        except InputError as error:
            self.faults.append((line.number, str(error)))
            self.unread += len(tokens.rest)
            return
        if tokens.rest:
            self.doubts.append((line.number, f"the stray {shown(tokens.rest[0])} is ignored"))
        self.n_operations += count
        self.routes.append(route)

    def _choices(self, tokens: _Tokens) -> list[_Choice]:
        if self.format == "jsp":
            return [(tokens.whole("a machine", 0, self.n_machines - 1), None, tokens.duration())]
        choices: list[_Choice] = []
        for _ in range(tokens.whole("the number of eligible machines", 1, MAX_RESOURCES)):
            if self.format == "fjsp":
                machine = tokens.whole("a machine", 0, self.n_machines)
                choices.append((machine, None, tokens.duration()))
                continue
            machine = tokens.whole("a machine", 1, self.n_machines)
            for _ in range(tokens.whole("the number of eligible workers", 1, MAX_RESOURCES)):
                worker = tokens.whole("a worker", 1, MAX_RESOURCES)
                choices.append((machine, worker, tokens.duration()))
        choices = list(dict.fromkeys(choices))
        if len({choice[:2] for choice in choices}) < len(choices):
            raise InputError("an operation lists one choice with two durations; keep one")
        return choices

    def instance(self) -> Instance:
        return Instance(
            [Job(str(i), [*map(_operation, route)]) for i, route in enumerate(self.routes, 1)],
            [Machine(str(self.first_machine + index)) for index in range(self.n_machines)],
            [Worker(str(number)) for number in range(1, self.n_workers + 1)],
            unit="",
        )


def _operation(choices: list[_Choice]) -> Operation:
    machines = list(dict.fromkeys(str(machine) for machine, _, _ in choices))
    workers = list(dict.fromkeys(str(worker) for _, worker, _ in choices if worker))
    durations = {duration for _, _, duration in choices}
    if len(durations) == 1 and len(choices) == len(machines) * max(1, len(workers)):
        return Operation(durations.pop(), machines, workers)
    return Operation(modes=[Mode(str(m), str(w) if w else None, time) for m, w, time in choices])


def benchmark_bytes(instance: Instance, format: str) -> bytes:
    machines = [machine.name for machine in instance.machines]
    from_zero = format == "jsp" or (format == "fjsp" and "0" in machines)
    require_numbered("machines", machines, 0 if from_zero else 1)
    operations = [operation for job in instance.jobs for operation in job.operations]
    header: list[object] = [len(instance.jobs), len(machines)]
    if format == "fjssp-w":
        if not all(operation.workers for operation in operations):
            raise InputError("unattended operations")
        require_numbered("workers", [worker.name for worker in instance.workers], 1)
        header.append(len(instance.workers))
    elif instance.workers:
        raise InputError("workers")
    elif format == "fjsp":  # the mean flexibility, with decimals so that it counts no workers
        header.append(f"{sum(len(op.machines) for op in operations) / len(operations):.2f}")
    lines = [header, *([*_job_tokens(job, format)] for job in instance.jobs)]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()


def _job_tokens(job: Job, format: str) -> Iterator[object]:
    if format != "jsp":
        yield len(job.operations)
    for operation in job.operations:
        by_machine = defaultdict(list)
        for mode in operation.all_modes():
            by_machine[mode.machine].append(mode)
        if format != "jsp":
            yield len(by_machine)
        elif len(by_machine) > 1:
            raise InputError("a choice of machines")
        for machine, modes in by_machine.items():
            yield machine
            if format == "fjssp-w":
                yield len(modes)
            for mode in modes:
                yield from [mode.worker] if mode.worker else []
                yield plain(mode.duration)
