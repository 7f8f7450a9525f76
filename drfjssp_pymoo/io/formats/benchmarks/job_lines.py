"""The formats with a line for each job: jsp, fjsp and fjssp-w."""

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.formats.benchmarks.lines import Block, Line, Tokens, is_count
from drfjssp_pymoo.io.log import InputLog, shown
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_OPERATIONS, MAX_RESOURCES
from drfjssp_pymoo.model.operations import Mode, Operation
from drfjssp_pymoo.model.resources import Machine, Worker

JOB_LINE_FORMATS = ("jsp", "fjsp", "fjssp-w")

Choice = tuple[int, int | None, float]
"""Machine, worker and duration."""


def read_job_lines(block: Block, format: str | None, source: str, log: InputLog) -> Instance:
    """Parse the lines in each format. The one that needs the least forgiving wins."""
    header, lines, (n_jobs, n_machines) = block.header, block.body, block.counts()
    if len(lines) != n_jobs:
        follow = f"{'more' if len(lines) > n_jobs else len(lines)} lines follow"
        several = ", and each further instance a title" if len(lines) > n_jobs else ""
        raise block.error(
            f"the header claims {n_jobs:,} jobs, but {follow}; give each job one line{several}"
        )
    parses = [_Parse(name, header, lines) for name in ([format] if format else JOB_LINE_FORMATS)]
    best = min(parses, key=_Parse.misfit)
    if best.errors and format in (None, "jsp") and _visits_all_from_1(lines, n_machines):
        parses = [best := _Parse("jsp", header, lines, first_machine=1)]
    if best.errors:
        guess = "" if format else f" (read as {best.format}, which fits best; see --format)"
        for line, message in best.errors:
            log.error(f"{source}, line {line}", message + guess, within=source)
        log.stop_on_errors()
    instance = best.instance()
    rivals = [p for p in parses if p is not best and p.misfit() == best.misfit()]
    if tied := [parse.format for parse in rivals if parse.instance() != instance]:
        names = " and as ".join([best.format, *tied])
        raise InputError(f"reads as {names}, with different results; say which with --format")
    for line, message in best.warnings:
        log.warning(f"{source}, line {line}", message, within=source)
    return instance


def _visits_all_from_1(lines: list[Line], n_machines: int) -> bool:
    """Whether each job visits each machine once, which shows a job shop that counts from 1."""
    machines = sorted(str(number) for number in range(1, n_machines + 1))
    return all(sorted(line.text.split()[::2]) == machines for line in lines)


class _Parse:
    """One format's reading of a file."""

    def __init__(
        self, format: str, header: Line, lines: list[Line], first_machine: int = 0
    ) -> None:
        self.format, self.first_machine = format, first_machine
        self.errors: list[tuple[int, str]] = []
        self.warnings: list[tuple[int, str]] = []
        self.routes: list[list[list[Choice]]] = []
        self.n_operations = self.unread = 0
        _, n_machines, *extra = header.text.split()
        self.n_machines = int(n_machines)
        if len(extra) > (0 if format == "jsp" else 1):
            self.warnings.append((header.number, f"the stray {shown(extra[-1])} is ignored"))
        for line in lines:
            self._add_job(line)
        choices = [choice for route in self.routes for operation in route for choice in operation]
        machines = {machine for machine, _, _ in choices}
        if format != "jsp" and 0 not in machines:
            self.first_machine = 1
        if {0, self.n_machines} <= machines:
            both = f"machines 0 and {self.n_machines} both occur, but there are {self.n_machines}"
            self.errors.append((header.number, f"{both}; count them from 0 or from 1"))
        self.n_workers = max((worker or 0 for _, worker, _ in choices), default=0)
        if format == "fjssp-w":
            self._count_workers(header.number, extra[0] if extra else "")

    def misfit(self) -> tuple[int, bool, int]:
        # Warnings count as much as errors, or a damaged fjsp could pass as a jsp full of strays.
        return len(self.errors) + len(self.warnings), bool(self.errors), self.unread

    def _count_workers(self, line: int, claim: str) -> None:
        if is_count(claim) and self.n_workers <= int(claim) <= MAX_RESOURCES:
            self.n_workers = int(claim)
        else:
            found = f"the jobs' own count of {self.n_workers} is used"
            self.warnings.append((line, f"the number of workers is {shown(claim)}; {found}"))

    def _add_job(self, line: Line) -> None:
        tokens = Tokens(line.text)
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
            self.errors.append((line.number, str(error)))
            self.unread += len(tokens.rest)
            return
        if tokens.rest:
            self.warnings.append((line.number, f"the stray {shown(tokens.rest[0])} is ignored"))
        self.n_operations += count
        self.routes.append(route)

    def _choices(self, tokens: Tokens) -> list[Choice]:
        if self.format == "jsp":
            last = self.first_machine + self.n_machines - 1
            return [(tokens.whole("a machine", 0, last), None, tokens.duration())]
        choices: list[Choice] = []
        for _ in range(tokens.whole("the number of eligible machines", 1, MAX_RESOURCES)):
            if self.format == "fjsp":
                machine = tokens.whole("a machine", 0, self.n_machines)
                choices.append((machine, None, tokens.duration()))
                continue
            machine = tokens.whole("a machine", 1, self.n_machines)
            for _ in range(tokens.whole("the number of eligible workers", 1, MAX_RESOURCES)):
                worker = tokens.whole("a worker", 1, MAX_RESOURCES)
                choices.append((machine, worker, tokens.duration()))
        return distinct(choices)

    def instance(self) -> Instance:
        return Instance(
            [Job(str(i), [*map(operation_of, route)]) for i, route in enumerate(self.routes, 1)],
            [Machine(str(self.first_machine + index)) for index in range(self.n_machines)],
            [Worker(str(number)) for number in range(1, self.n_workers + 1)],
            unit="",
        )


def distinct(choices: list[Choice]) -> list[Choice]:
    choices = list(dict.fromkeys(choices))
    if len({choice[:2] for choice in choices}) < len(choices):
        raise InputError("an operation lists one choice with two durations; keep one")
    return choices


def operation_of(choices: list[Choice]) -> Operation:
    machines = list(dict.fromkeys(str(machine) for machine, _, _ in choices))
    workers = list(dict.fromkeys(str(worker) for _, worker, _ in choices if worker))
    durations = {duration for _, _, duration in choices}
    if len(durations) == 1 and len(choices) == len(machines) * max(1, len(workers)):
        return Operation(durations.pop(), machines, workers)
    return Operation(modes=[Mode(str(m), str(w) if w else None, time) for m, w, time in choices])
