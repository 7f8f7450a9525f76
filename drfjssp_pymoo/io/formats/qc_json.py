"""The JSON format of the published quality-control instances (Martins et al., 2023)."""

from typing import Any

from drfjssp_pymoo.errors import InputError, whole_number
from drfjssp_pymoo.io.formats.strict_json import Record, array, json_bytes, plain, record
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.model.instance import Instance, Machine, Worker
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_RESOURCES
from drfjssp_pymoo.model.operations import Operation

_TEST_KEYS = ("machine_time", "suitable_machines", "suitable_analysts", "analyst_times")
_JOB_KEYS = ("job", "product", "tests", "release_time", "due_date")


def read_qc(document: Record, source: str, log: InputLog) -> Instance:
    record(
        "QC JSON (native JSON has a 'format_version')",
        document,
        ("jobs", "n_machines", "n_analysts"),
    )
    n_machines = whole_number("n_machines", document["n_machines"], 1, MAX_RESOURCES)
    n_workers = whole_number("n_analysts", document["n_analysts"], 0, MAX_RESOURCES)
    entries = array("jobs", document["jobs"])
    if whole_number("n_jobs", document.get("n_jobs", len(entries))) != len(entries):
        claim = f"n_jobs is {document['n_jobs']:,} but the file lists {len(entries):,}"
        log.error(source, f"{claim}; correct n_jobs, or add the missing jobs")

    known: dict[str, Operation] = {}  # the jobs of a product repeat its tests
    jobs = []
    for index, entry in enumerate(entries):
        place = f"{source}, jobs[{index}]"
        with log.at(place, within=source):
            tests = array("tests", record("a job", entry, ("job", "tests"))["tests"])
            if unread := [key for key in entry if key not in _JOB_KEYS]:
                log.warning(source, f"the jobs' key {unread[0]!r} is not QC JSON and is ignored")
            operations = []
            for position, test in enumerate(tests):
                with log.at(f"{place}.tests[{position}]", within=source):
                    if (key := repr(test)) not in known:
                        known[key] = _operation(test, n_machines, n_workers)
                    operations.append(known[key])
            if len(operations) == len(tests):
                jobs.append(_job(entry, operations))
    log.stop_on_errors()
    return Instance(
        jobs,
        [Machine(str(number)) for number in range(1, n_machines + 1)],
        [Worker(str(number)) for number in range(1, n_workers + 1)],
    )


def _job(entry: Record, operations: list[Operation]) -> Job:
    return Job(
        entry["job"],
        operations,
        release=entry.get("release_time", 0),
        due=entry.get("due_date"),
        product=entry.get("product", ""),
    )


def _operation(value: object, n_machines: int, n_workers: int) -> Operation:
    test = record("a test", value, _TEST_KEYS)

    def numbered(key: str, count: int) -> list[str]:
        return [str(whole_number(f"each of {key}", n, 1, count)) for n in array(key, test[key])]

    steps = [
        record("each of analyst_times", step, ("start", "end"))
        for step in array("analyst_times", test["analyst_times"])
    ]
    if not (machines := numbered("suitable_machines", n_machines)):
        raise InputError("a test needs a machine; list at least one")
    return Operation(
        test["machine_time"],
        machines,
        numbered("suitable_analysts", n_workers),
        [(step["start"], step["end"]) for step in steps],
    )


def qc_bytes(instance: Instance) -> bytes:
    require_numbered("machines", [machine.name for machine in instance.machines], 1)
    require_numbered("workers", [worker.name for worker in instance.workers], 1)
    return json_bytes(
        {
            "n_jobs": len(instance.jobs),
            "n_analysts": len(instance.workers),
            "n_machines": len(instance.machines),
            "jobs": [_job_record(job) for job in instance.jobs],
        }
    )


def require_numbered(what: str, names: list[str], first: int) -> None:
    """Raise unless the names are consecutive numbers, which is all that some formats can hold."""
    if set(names) != {str(first + index) for index in range(len(names))}:
        raise InputError(f"the names of the {what}, since it numbers them from {first}")


def _job_record(job: Job) -> Record:
    def label(name: str) -> Any:
        is_number = name.isascii() and name.isdigit() and len(name) < 16 and name[0] != "0"
        return int(name) if is_number else name

    return {
        "job": label(job.name),
        **({"product": label(job.product)} if job.product else {}),
        "tests": [_test_record(*numbered) for numbered in enumerate(job.operations, 1)],
        "release_time": plain(job.release),
        "due_date": None if job.due is None else plain(job.due),
    }


def _test_record(position: int, operation: Operation) -> Record:
    spans = operation.attendance or ([(0, operation.duration)] if operation.workers else [])
    names = {len(spans) - 1: "teardown", 0: "setup"}
    return {
        "test": position,
        "machine_time": plain(operation.duration),
        "analyst_times": [
            {"step": names.get(index, "intermediate"), "start": plain(start), "end": plain(end)}
            for index, (start, end) in enumerate(spans)
        ],
        "suitable_analysts": [int(name) for name in operation.workers],
        "suitable_machines": [int(name) for name in operation.machines],
    }
