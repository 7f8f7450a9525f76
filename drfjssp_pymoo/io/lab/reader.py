"""From the lab tables to an instance."""

from datetime import datetime

from drfjssp_pymoo.io.faults import FaultLog
from drfjssp_pymoo.io.lab.files import Grids
from drfjssp_pymoo.io.lab.jobs import JobReader
from drfjssp_pymoo.io.lab.resources import Resources
from drfjssp_pymoo.io.spreadsheet.columns import LAB_TABLES
from drfjssp_pymoo.io.spreadsheet.header import InputTable
from drfjssp_pymoo.model.instance import Instance


def read_lab(grids: Grids, start: datetime | None, log: FaultLog) -> Instance:
    tables = {
        name: InputTable(grids[name], layout, log)
        for name, layout in LAB_TABLES.items()
        if name in grids and (grids[name].rows or name == "operations")
    }
    # Without the operations, every name in the other tables would seem unknown.
    resources = Resources(check_names=tables["operations"].is_readable)
    jobs = JobReader(resources, start).read(tables["operations"], tables.get("jobs"))
    if "resources" in tables:
        resources.read_resources(tables["resources"])
    if "shifts" in tables:
        resources.read_shifts(tables["shifts"])
    if "downtime" in tables:
        resources.read_downtime(tables["downtime"], start)
    resources.warn_of_slips()
    log.stop_if_faulty()
    return Instance(jobs, resources.machines(), resources.workers(), start=start)
