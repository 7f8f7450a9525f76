"""From the lab tables to an instance."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from drfjssp_pymoo.errors import FieldError
from drfjssp_pymoo.io.lab import calendars
from drfjssp_pymoo.io.lab.actuals import ActualReader, adopt_columns
from drfjssp_pymoo.io.lab.changeovers import families_named, read_changeovers
from drfjssp_pymoo.io.lab.families import between_families, lend_families
from drfjssp_pymoo.io.lab.files import Grids
from drfjssp_pymoo.io.lab.fixed import read_fixed
from drfjssp_pymoo.io.lab.headers import LabTables
from drfjssp_pymoo.io.lab.jobs import JobDraft, JobReader
from drfjssp_pymoo.io.lab.needs import NeedReader
from drfjssp_pymoo.io.lab.resources import Resources
from drfjssp_pymoo.io.lab.slips import warn_of_slips
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.io.spreadsheet.table import Row
from drfjssp_pymoo.model.changeovers import Changeover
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
    tables = LabTables(grids, log)
    has_status = "operations" in tables and adopt_columns(tables["operations"])
    tables.check_headers()
    resources = Resources(tables)
    left = {job.name for job in earlier.jobs} if earlier else set()
    jobs = JobReader(tables, NeedReader(tables, resources), start, left)
    drafts = jobs.read()
    resources.read_resources()
    if "shifts" in tables:
        calendars.read_shifts(tables["shifts"], resources, start)
    if "downtime" in tables:
        calendars.read_downtime(tables["downtime"], resources, start)
    warn_of_slips(resources, jobs.families)
    try:
        log.stop_on_errors()  # the other tables refer to the operations
        reader = ActualReader(start, has_days="shifts" in tables)
        actuals = [*reader.of_routes(drafts.values() if has_status else ())]
        actuals += reader.of_table(tables["actuals"]) if "actuals" in tables else ()
        changeovers = _changeovers(tables, drafts, resources, jobs, earlier)
        if "fixed" in tables:
            read_fixed(tables["fixed"], drafts, start, earlier)
        instance = _instance(log, drafts, resources, changeovers, start, earlier)
        return replace(instance, actuals=actuals, history=None) if actuals or earlier else instance
    finally:
        for table in tables.values():
            table.report_unread()


def _changeovers(
    tables: LabTables,
    drafts: Mapping[str, JobDraft],
    resources: Resources,
    jobs: JobReader,
    earlier: History | None,
) -> list[tuple[Row, Changeover]]:
    if (table := tables.get("changeovers")) is None:
        return []
    has_families = any(any(own.texts("family")) for own in tables.routings)
    lent = {} if has_families else lend_families(drafts.values(), families_named(table))
    used = {operation.family for draft in drafts.values() for operation in draft.operations}
    used |= {machine.set_up_for for machine in resources.machines()} | lent.keys()
    known = used | jobs.families | (jobs.owners if lent else set())
    found = read_changeovers(table, resources.machines_by_name(), used, known, earlier)
    return [(row, own) for row, changeover in found for own in between_families(changeover, lent)]


def _instance(
    log: InputLog,
    drafts: Mapping[str, JobDraft],
    resources: Resources,
    changeovers: list[tuple[Row, Changeover]],
    start: datetime | None,
    earlier: History | None,
) -> Instance:
    log.stop_on_errors()
    jobs = [job for draft in drafts.values() if (job := draft.job())]
    log.stop_on_errors()
    try:
        return Instance(
            jobs,
            resources.machines(),
            resources.workers(),
            tools=resources.tools(),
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
