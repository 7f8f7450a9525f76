"""Tools and helpers in the chart, the task lists and the stored files."""

import json

from drfjssp_pymoo import Assignment, Instance, Job, Operation, Schedule, Tool, read_schedule, save
from drfjssp_pymoo.report import findings
from drfjssp_pymoo.report.layout import GanttLayout
from drfjssp_pymoo.report.tasks import task_listing
from tests.report.plans import result_of

WEIGH = Operation(4, "Balance", "Ana", [(0, 1), (3, 4)], tools="2 x Rack", helpers="Ben")
DRY = Operation(2, "Oven", tools="Rack")
LAB = Instance(
    [Job("A", [WEIGH]), Job("B", [DRY])],
    tools=[Tool("Rack", capacity=4, downtime=[(8, 9)])],
)
PLAN = Schedule(
    LAB,
    [
        Assignment("A", 1, "Balance", "Ana", 0, 4, helpers=["Ben"]),
        Assignment("B", 1, "Oven", None, 1, 3),
    ],
)


def test_the_chart_has_a_lane_for_each_tool_and_bars_for_helpers():
    layout = GanttLayout(PLAN)
    bars = [(layout.lanes[bar.lane].name, bar.start, bar.end, bar.track) for bar in layout.work]
    assert [bar for bar in bars if bar[0] == "Rack"] == [("Rack", 0, 4, 0), ("Rack", 1, 3, 1)]
    assert [bar for bar in bars if bar[0] == "Ben"] == [("Ben", 0, 1, 0), ("Ben", 3, 4, 0)]


def test_utilisation_counts_helpers_and_the_units_of_a_tool():
    shares = {use.name: use.occupied for use in findings.usage(PLAN)}
    assert (shares["Ben"], shares["Rack"]) == (0.5, (2 * 4 + 2) / (4 * 4))


def test_task_lists_say_who_helps_and_what_is_held():
    header, rows = task_listing(PLAN)
    columns = [header.index(title) for title in ("Worker", "Task", "Tools", "Note")]
    assert [[row[index] for index in columns] for row in rows][::2] == [
        ["Ana", "Start", "2 x Rack", "Helped by Ben"],
        ["Ben", "Help", "2 x Rack", "With Ana"],
    ]


def test_helpers_are_read_back_from_every_file(tmp_path):
    save(result_of(PLAN), tmp_path)
    for name in ("schedule.csv", "schedule.xlsx", "result.json"):
        assert list(read_schedule(tmp_path / name, LAB)) == list(PLAN)
    assert json.loads((tmp_path / "result.json").read_bytes())["format_version"] == 3
