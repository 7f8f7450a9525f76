"""What the template says: its example, and the help for each column."""

from drfjssp_pymoo.io.lab.writer import Rows
from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.rules import rules_of

EXAMPLE: dict[str, Rows] = {
    "jobs": [
        ["job", "product", "release", "due", "weight"],
        ["Lot 101", "Tablets", 8, 21, 3],
        ["Lot 102", "Tablets", 8, 41, 1],
        ["Lot 103", "Syrup", 8, 41, 1],
        ["Lot 104", "Syrup", 12, 65, 1],
        ["Lot 105", "Tablets", 32, 65, 2],
        ["Lot 106", "Syrup", 32, 89, 1],
    ],
    "products": [
        ["product", "methods"],
        ["Tablets", "Dissolution|Assay"],
        ["Syrup", "Impurities"],
    ],
    "methods": [
        [
            "method",
            "stage",
            "operation",
            "duration",
            "machines",
            "workers",
            "attendance",
            "can_wait",
        ],
        ["Sample preparation", "first", "", "45 min", "Bench", "Bench work"],
        ["Dissolution", "", "", 2, "Bath", "Dissolution", "0-0.5|1.5-2"],
        ["Assay", "", "", 6, "HPLC", "Chromatography", "0-30 min|5.5-6", "yes"],
        ["Impurities", "", "Settling", 1.5, "Rack"],
        ["Impurities", "", "Gradient run", 10, "HPLC", "Chromatography", "0-10%|95-100%", "yes"],
    ],
    "skills": [
        ["worker", "Bench work", "Dissolution", "Chromatography"],
        ["Day-1", "x", "x", "x"],
        ["Day-2", "x", "", "x"],
        ["Late-1", "x", "x", "x"],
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
        ["resource", "kind", "count", "cost", "power", "idle_power"],
        ["Bench", "machine", 2],
        ["Bath", "machine", None, None, 1.5, 0.3],
        ["HPLC", "machine", 2, None, 1.2, 0.2],
        ["Rack", "machine"],
        ["Day-1", "worker", None, 40],
        ["Day-2", "worker", None, 35],
        ["Late-1", "worker", None, 45],
    ],
}

INTRODUCTION = (
    "Replace or delete the example rows of every table, save, and run:  "
    "drfjssp solve {name} --out plan",
    "A new sample is one row of jobs. Its product lists methods, which are written once.",
    "A method names a skill. To train somebody, put an x in skills.",
    "Only jobs, products and methods are needed. The empty columns and tables hold further rules: "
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
    "jobs": {
        "job": "A sample or lot. Each needs its own name.",
        "product": "One of the products. It takes that product's methods.",
        **_help_of_rules(Job),
        "methods": "Only if they are not its product's: all its methods, with | between them.",
        "quantity": "How many pieces it has, for steps with a time_per_piece.",
    },
    "products": {
        "product": "What is tested.",
        "methods": "Its tests, with | between them. They may run side by side.",
    },
    "methods": {
        "method": "A test. Its rows are its steps, in the order in which they run.",
        "stage": "first or last: every job takes this method, before or after all its others.",
        "operation": "The name of a step, by which other rows can refer to it. Optional.",
        "duration": "How long it takes: 0.75, 45 min or 1:15.",
        "machines": "A group of machines, or several with | between them. One is chosen. "
        "Empty: desk work, or a wait.",
        "workers": "A skill, or the people who can do it, with | between them. "
        "Empty: it runs unattended.",
        "attendance": "When the worker is needed, from the step's start: 0-0.5|3.5-4, "
        "0-30 min or 0-5%|90-100%. Empty: throughout.",
        **_help_of_rules(Operation),
        "setup": "With time_per_piece, in place of duration: the time that it takes once.",
        "time_per_piece": "In place of duration: it takes setup + quantity x this.",
        "step": "Numbers such as 10, 20, 30, which then give the order. Rows with one number and "
        "one name are alternatives, each with its own machines, workers and duration.",
    },
    "skills": {
        "worker": "A person. Each further column is a skill, and an x says who has it.",
    },
    "resources": {
        "resource": "A machine, a tool or a worker.",
        "kind": "machine, worker or tool. Needed only if no method names it.",
        "count": "So many equal machines. HPLC with 2 makes HPLC-1 and HPLC-2, and HPLC then "
        "names both.",
        "cost": "Of a worker, per attended hour. For the objective labor_cost.",
        "power": "Of a machine while it runs, in kW for instance. For the objective energy.",
        "idle_power": "Of a machine while it stands idle.",
        "group": "A name for machines that differ. A method may name the group.",
        "capacity": "How many separate runs a machine holds at once, as an oven does, or how many "
        "units of a tool there are. Empty: 1.",
        "set_up_for": "The family that a machine is set up for at the start. Empty: its first run "
        "needs no changeover.",
    },
    "shifts": {
        "worker": "A worker, or a machine with hours of its own. Several rows leave a break "
        "between them. With no row, it is always there.",
        "days": "Mon-Fri, Sat or Mon|Wed|Fri, for every week. A date replaces that day's pattern.",
        "from": "A time of day, such as 08:00. With a date, off frees the day.",
        "to": "A time of day. One before 'from' means the next morning.",
    },
    "downtime": {
        "resource": "A machine or a tool in maintenance, or a worker on leave. Also: all, "
        "all workers, all machines.",
        "from": _MOMENT,
        "to": _MOMENT,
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
        "helpers": "Who helps, in the order of their roles, with | between them.",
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
