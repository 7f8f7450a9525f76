"""From the lab tables to an instance."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from drfjssp_pymoo.errors import FieldError
from drfjssp_pymoo.io.lab import calendars
from drfjssp_pymoo.io.lab.actuals import ActualReader, adopt_columns
from drfjssp_pymoo.io.lab.changeovers import read_changeovers
from drfjssp_pymoo.io.lab.files import Grids
from drfjssp_pymoo.io.lab.fixed import read_fixed
from drfjssp_pymoo.io.lab.jobs import JobDraft, JobReader
from drfjssp_pymoo.io.lab.machine_columns import REPLACED, MachineColumns
from drfjssp_pymoo.io.lab.operations import OperationReader
from drfjssp_pymoo.io.lab.resources import Resources
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.columns import ACTUALS, CHANGEOVERS, FIXED, LAB_TABLES, folded
from drfjssp_pymoo.io.spreadsheet.table import InputTable
from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.instance import Instance


def read_lab(
    grids: Grids, start: datetime | None, log: InputLog, earlier: History | None = None
) -> Instance:
    """Return the instance in the tables.

    Args:
        start: Carries the time zone, if there is one.
        earlier: Has the jobs of an earlier plan, which the tables may still name.
    """
    tables = {
        name: InputTable(grids[name], layout, log)
        for name, layout in LAB_TABLES.items()
        if name in grids and (grids[name].rows or name == "operations")
    }
    _choose_job_column(tables["operations"], tables.get("jobs"))
    has_status = adopt_columns(tables["operations"])
    machine_columns = _check_headers(tables)
    resources = Resources(tables)
    operations = OperationReader(tables["operations"], machine_columns, resources)
    jobs = JobReader(operations, start, {job.name for job in earlier.jobs} if earlier else set())
    drafts = jobs.read(tables["operations"], tables.get("jobs"))
    if "resources" in tables:
        resources.read_resources(tables["resources"])
    if "shifts" in tables:
        calendars.read_shifts(tables["shifts"], resources, start)
    if "downtime" in tables:
        calendars.read_downtime(tables["downtime"], resources, start)
    resources.warn_of_slips(jobs.families)
    try:
        log.stop_on_errors()  # the other tables refer to the operations
        reader = ActualReader(start, has_days="shifts" in tables)
        actuals = [*reader.of_routes(drafts.values() if has_status else ())]
        actuals += reader.of_table(tables["actuals"]) if "actuals" in tables else ()
        instance = _instance(tables, drafts, resources, jobs.families, start, earlier)
        return replace(instance, actuals=actuals, history=None) if actuals or earlier else instance
    finally:
        for table in tables.values():
            table.report_unread()


def _check_headers(tables: dict[str, InputTable]) -> MachineColumns:
    """Settle what only the cells can tell about the headers, then check these."""
    operations = tables["operations"]
    _leave_count_of_workers(operations)
    machine_columns = MachineColumns(operations)
    for name, table in list(tables.items()):
        if _is_foreign(table, operations):
            missing = table.header.missing(table.layout) or [("status",)]
            lack = " and ".join(repr(choice[0]) for choice in missing)
            table.log.unread.append(f"the table {name!r}, which lacks {lack}")
            del tables[name]
        elif name == "shifts" and calendars.is_roster_of_moments(table):
            table.check_header(["days"])
        else:
            table.check_header(REPLACED if table is operations and machine_columns else ())
    return machine_columns


def _choose_job_column(operations: InputTable, jobs: InputTable | None) -> None:
    """Beside `product`, a column like `order` may be the job or something else."""
    job, product = (operations.headings.get(column) for column in ("job", "product"))
    if job and job.is_usual and product and jobs and "product" in jobs:
        if set(operations.texts("job")) != set(jobs.texts("job")):
            operations.leave_unread("job")
    elif product and product.is_usual and jobs is None:  # each part is then made once
        operations.headings["job"] = operations.headings.pop("product")


def _leave_count_of_workers(operations: InputTable) -> None:
    """A column like `operators` may say how many are needed, or whether one is."""
    heading = operations.headings.get("workers")
    if heading and heading.is_usual and (texts := set(operations.texts("workers"))):
        is_count = folded(heading.name).endswith("s") and texts <= set("0123456789")
        if is_count or {values.spoken(text) for text in texts} <= {"yes", "no", "y", "n"}:
            operations.leave_unread("workers", "it names nobody; list them in a column 'workers'")


def _is_foreign(table: InputTable, operations: InputTable) -> bool:
    """Whether an older workbook has its own table under a name that is ours now."""
    if table.layout is ACTUALS:  # a faulty table that tells of progress is an error
        return not table.headings.keys() - {"job", "operation", "name"}
    if table.layout is CHANGEOVERS:
        could_be_ours = "family" in operations
    else:
        could_be_ours = table.layout is not FIXED or "operation" in table
    return not could_be_ours and bool(table.header.missing(table.layout))


def _instance(
    tables: Mapping[str, InputTable],
    drafts: Mapping[str, JobDraft],
    resources: Resources,
    families: set[str],
    start: datetime | None,
    earlier: History | None,
) -> Instance:
    log, machines = tables["operations"].log, resources.machines()
    if "fixed" in tables:
        read_fixed(tables["fixed"], drafts, start, earlier)
    changeovers = []
    if "changeovers" in tables:
        used = {operation.family for draft in drafts.values() for operation in draft.operations}
        used |= {machine.set_up_for for machine in machines}
        changeovers = read_changeovers(
            tables["changeovers"], machines, used, used | families, earlier
        )
    log.stop_on_errors()
    jobs = [job for draft in drafts.values() if (job := draft.job())]
    log.stop_on_errors()
    try:
        return Instance(
            jobs,
            machines,
            resources.workers(),
            changeovers=[changeover for _, changeover in changeovers],
            start=start and start.replace(tzinfo=None),
            timezone=str(start.tzinfo) if start and start.tzinfo else None,
            history=earlier,
        )
    except FieldError as error:
        if error.changeover:
            changeovers[error.changeover - 1][0].error(error.field, error.cause)
        elif error.job:
            drafts[error.job].report(error)
        log.stop_on_errors()
        raise
