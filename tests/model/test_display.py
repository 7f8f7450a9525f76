from dataclasses import replace

from drfjssp_pymoo import Assignment, Front, Instance, Job, Operation, Result, Schedule
from tests.model.test_rule_checker import LAB, ROWS

SCHEDULE = Schedule(LAB, ROWS.values())
RUN = {"method": "auto", "seed": 0, "seconds": 1}
RESULT = Result(
    schedule=SCHEDULE, objective="makespan", value=11, lower_bound=9, status="feasible", **RUN
)
FRONT = Front(schedules=[SCHEDULE] * 2, objectives=["a", "<b>"], values=[(1, 4), (2, 3)], **RUN)


def test_frames_have_a_row_per_operation_or_per_schedule():
    frame = RESULT.to_frame()
    assert frame.loc[1, ["job", "end", "batch", "attendants"]].tolist() == [
        "A",
        10,
        "two",
        "Ann|Bo",
    ]
    assert frame["machine"].isna().tolist() == [row.machine is None for row in SCHEDULE]
    assert FRONT.to_frame().to_dict("list") == {"a": [1, 2], "<b>": [4, 3]}


def test_a_result_shows_its_value_above_its_schedule():
    html = RESULT._repr_html_()
    assert "makespan = 11 (feasible, lower bound 9)" in html
    assert html.count("<tr>") == 1 + len(SCHEDULE)


def test_users_text_stays_text_and_a_long_plan_is_cut():
    names = [f"<script>{number}" for number in range(50)]
    instance = Instance([Job(name, [Operation(1)]) for name in names])
    html = Schedule(instance, [Assignment(n, 1, None, None, 0, 1) for n in names])._repr_html_()
    assert ("<script>" in html, "&lt;script&gt;49" in html, "50 rows" in html) == (
        False,
        True,
        True,
    )
    assert html.count("<tr>") == 22
    assert "&lt;b&gt;" in FRONT._repr_html_()
    assert "<i>" not in replace(RESULT, objective="<i>")._repr_html_()
