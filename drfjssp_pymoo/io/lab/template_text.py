"""What the template says: its example, and the help for each column."""

from drfjssp_pymoo.io.lab.writer import Rows
from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.rules import rules_of

EXAMPLE: dict[str, Rows] = {
    "operations": [
        ["product", "operation", "duration", "machines", "workers", "attendance", "can_wait"],
        ["Tablets", "Sample preparation", "45 min", "Bench-1|Bench-2", "Day-1|Day-2|Late-1"],
        ["Tablets", "Dissolution", 2, "Bath-1", "Day-1|Late-1", "0-0.5|1.5-2", ""],
        ["Tablets", "Assay", 6, "HPLC-1|HPLC-2", "Day-1|Day-2|Late-1", "0-30 min|5.5-6", "yes"],
        ["Syrup", "Sample preparation", 0.5, "Bench-1|Bench-2", "Day-1|Day-2|Late-1", "", ""],
        ["Syrup", "Settling", 1.5, "Rack-1", "", "", ""],
        ["Syrup", "Impurities", 10, "HPLC-1|HPLC-2", "Day-2|Late-1", "0-10%|95-100%", "yes"],
    ],
    "jobs": [
        ["job", "product", "release", "due", "weight"],
        ["Lot 101", "Tablets", 8, 21, 3],
        ["Lot 102", "Tablets", 8, 41, 1],
        ["Lot 103", "Syrup", 8, 41, 1],
        ["Lot 104", "Syrup", 12, 65, 1],
        ["Lot 105", "Tablets", 32, 65, 2],
        ["Lot 106", "Syrup", 32, 89, 1],
    ],
    "shifts": [
        ["worker", "days", "from", "to"],
        ["Day-1", "Mon-Fri", "08:00", "12:00"],
        ["Day-1", "Mon-Fri", "12:30", "16:30"],
        ["Day-2", "Mon-Thu", "08:00", "12:30"],
        ["Day-2", "Mon-Thu", "13:00", "17:00"],
        ["Late-1", "Mon-Fri", "14:00", "22:00"],
    ],
    "downtime": [["resource", "from", "to"], ["HPLC-2", 32, 38], ["Day-1", 48, 72]],
    "resources": [
        ["resource", "kind", "cost", "power", "idle_power"],
        ["HPLC-1", "machine", None, 1.2, 0.2],
        ["HPLC-2", "machine", None, 0.9, 0.1],
        ["Bath-1", "machine", None, 1.5, 0.3],
        ["Day-1", "worker", 40, None, None],
        ["Day-2", "worker", 35, None, None],
        ["Late-1", "worker", 45, None, None],
    ],
}

INTRODUCTION = (
    "Replace or delete the example rows of every table, save, and run:  "
    "drfjssp solve {name} --out plan",
    "Only operations and jobs are needed. The empty columns and tables hold further rules: "
    "fill, leave or delete them.",
    "Plain numbers are hours, counted from Monday 00:00: 8 is Monday 08:00, 32 is Tuesday 08:00.",
    "To write dates instead, such as 2027-03-02 08:00, add:  --start 2027-03-01",
    "Plain numbers then count from that start, so name a Monday, or replace them all with dates.",
    "A column or sheet of your own is not read. With the word 'note' in its name, it gets no "
    "warning.",
)


def _help_of_rules(owner: type) -> dict[str, str]:
    return {name: f"{own.meaning} Write {own.kind}." for name, own in rules_of(owner).items()}


_MOMENT = "Hours from the start, or a date and time."
HELP = {
    "operations": {
        "product": "What is tested. Its rows are its operations, in the order in which they run.",
        "operation": "Its name, by which other rows can refer to it. Optional.",
        "duration": "How long it takes: 0.75, 45 min or 1:15.",
        "machines": "The machines that can do it, with | between them. One is chosen. "
        "Empty: desk work, or a wait.",
        "workers": "The people who can do it, with | between them. Empty: it runs unattended.",
        "attendance": "When the worker is needed, from the operation's start: 0-0.5|3.5-4, "
        "0-30 min or 0-5%|90-100%. Empty: throughout.",
        **_help_of_rules(Operation),
        "step": "Numbers such as 10, 20, 30, which then give the order. Rows with one number are "
        "alternatives, each with its own machines, workers and duration.",
    },
    "jobs": {
        "job": "A sample or lot. Each needs its own name.",
        "product": "One of the products of the operations table.",
        **_help_of_rules(Job),
    },
    "shifts": {
        "worker": "A worker, or a machine with hours of its own. Several rows leave a break "
        "between them. With no row, it is always there.",
        "days": "Mon-Fri, Sat or Mon|Wed|Fri, for every week. A date replaces that day's pattern.",
        "from": "A time of day, such as 08:00. With a date, off frees the day.",
        "to": "A time of day. One before 'from' means the next morning.",
    },
    "downtime": {
        "resource": "A machine in maintenance or a worker on leave. Also: all, all workers, "
        "all machines.",
        "from": _MOMENT,
        "to": _MOMENT,
    },
    "resources": {
        "resource": "A machine or a worker. List only those of which there is something to say.",
        "kind": "machine or worker. Needed only if no operation names it.",
        "cost": "Of a worker, per attended hour. For the objective labor_cost.",
        "power": "Of a machine while it runs, in kW for instance. For the objective energy.",
        "idle_power": "Of a machine while it stands idle.",
        "capacity": "How many separate runs a machine holds at once, as an oven does. Empty: 1.",
        "set_up_for": "The family that a machine is set up for at the start. Empty: its first run "
        "needs no changeover.",
    },
    "changeovers": {
        "machines": "Those that need time between runs of two families. Empty: all.",
        "from": "The family of the run before. Empty: any. The row that names most wins.",
        "to": "The family of the run after. Empty: any.",
        "duration": "How long the changeover takes.",
        "attended": "yes: the worker who starts the run does it.",
    },
    "fixed": {
        "job": "A job with an operation that must stay where you put it.",
        "operation": "Its name, or its position in the job.",
        "machine": "Needed beside a start, if it has a choice of machines.",
        "worker": "Needed beside a start, if it has a choice of workers.",
        "start": f"{_MOMENT} Empty: only its machine or its worker is pinned.",
        "end": "Needed only if it waits for its worker. The first six columns of a plan can be "
        "pasted here.",
        "batch": "Any label that the members of one shared run have in common.",
        "attendants": "With handover: the worker of each intervention, with | between them.",
    },
    "actuals": {
        "job": "A job of which there is something to record. Work that is not listed is taken to "
        "have gone as planned.",
        "operation": "Its name. Empty: the whole job.",
        "status": "done, running, failed or not started.",
        "start": f"When it really began. {_MOMENT} Empty: as planned.",
        "end": "When it ended or, if it is running, when it is expected to.",
        "machine": "Only if it was not the planned one.",
        "worker": "Who started it, if not the planned worker.",
    },
}
"""By table and column, in the template's order. Columns that `EXAMPLE` lacks stay empty."""
