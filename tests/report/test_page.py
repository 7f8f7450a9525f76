"""report.html in headless Chromium."""

import shutil
from contextlib import contextmanager
from dataclasses import replace

import pytest
from playwright.sync_api import expect, sync_playwright

from drfjssp_pymoo import Schedule, generate
from drfjssp_pymoo.cli.main import main
from drfjssp_pymoo.report.page import report_html
from tests.report import plans

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """Opens a result's report, which must log no error and request nothing but itself."""
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium on PATH")

    @contextmanager
    def open_report(result, **options):
        path = tmp_path_factory.mktemp("report") / "report.html"
        path.write_bytes(report_html(result).encode())
        # Far from UTC, so that a clock time that depends on the reader's zone shows.
        page = browser.new_page(timezone_id="Asia/Tokyo", **options)
        page.set_default_timeout(120_000)
        complaints, requests = [], []
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        if options.get("java_script_enabled", True):
            page.wait_for_selector("body[data-ready]")
        yield page
        page.close()
        assert complaints == []
        assert requests == [path.as_uri()]

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        yield open_report


@pytest.fixture(scope="module")
def lab_page(opened):
    with opened(plans.replanned()) as page:
        yield page


@pytest.fixture
def page(lab_page):
    lab_page.keyboard.press("Escape")
    lab_page.click("#whole-plan")
    return lab_page


def trace(page, name):
    return page.eval_on_selector("#gantt", "(g, name) => g.data.find(t => t.name == name)", name)


def fills(page):
    """The colour of each run, by its number in order of start."""
    work = trace(page, "work")
    return dict(sorted(zip(work["customdata"], work["marker"]["color"], strict=True)))


def time_range(page):
    return page.eval_on_selector("#gantt", "gantt => gantt.layout.xaxis.range")


def point_at(page, text):
    label = page.locator("#gantt .textpoint").get_by_text(text, exact=True).first
    label.scroll_into_view_if_needed()
    box = label.bounding_box()
    spot = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.move(*spot)
    expect(page.locator("#gantt .hovertext")).to_contain_text(text.split(" · ")[0])
    return spot


def test_dragging_and_the_buttons_zoom(page):
    whole = time_range(page)
    x, y = point_at(page, "B · 1")
    page.mouse.down()
    page.mouse.move(x + 100, y, steps=4)
    page.mouse.up()
    expect(page.locator("#gantt .xtick").get_by_text("11:00")).to_be_visible()
    start, end = time_range(page)
    assert start == pytest.approx(10, abs=0.1)
    assert end < 15
    page.click("#whole-plan")
    assert time_range(page) == whole
    page.click("#zoom-in")
    page.click("#later")
    assert time_range(page) == pytest.approx([whole[1] / 2, whole[1]])


def test_hovering_gives_the_details_in_clock_times(page):
    point_at(page, "A · 2. Assay")
    details = page.locator("#gantt .hovertext")
    expect(details).to_contain_text("Mon 2026-03-02 09:00 to Tue 2026-03-03 08:30")
    expect(details).to_contain_text("late by 12.5 h")


@pytest.mark.parametrize(
    "choose",
    [
        lambda page: page.select_option("#highlight", label="B"),
        lambda page: page.mouse.click(*point_at(page, "B · 2")),
        lambda page: page.locator("#jobs").get_by_role("button", name="B").click(),
    ],
    ids=["list", "bar", "table"],
)
def test_highlighting_a_job_fades_the_others(page, choose):
    before = fills(page)
    choose(page)
    expect(page.locator("#plan-note")).to_contain_text("B: Bench → Oven")
    after = fills(page)
    assert [run for run in after if after[run] == before[run]] == [2, 3]


def test_absences_late_jobs_and_changes_are_shown(page):
    assert trace(page, "Off shift")["base"] == [0, 16]
    assert trace(page, "Downtime")["base"] == [20]
    assert page.locator("#jobs tr.alarm .job").all_inner_texts() == ["A"]
    expect(page.locator("#changes")).to_contain_text("1 added, 1 cancelled, 1 moved")


def test_one_analysts_day_prints_alone(opened):
    with opened(plans.lab()) as page:
        assert page.locator("#changes").is_hidden()
        page.select_option("#worker", "Ana")
        page.select_option("#day", "Tue 2026-03-03")
        page.evaluate("window.print = () => {}; 0")  # a headless browser has no dialogue
        page.click("#print-tasks")
        page.emulate_media(media="print")
        printed = " ".join(page.inner_text("body").split())
        header = "Tasks for Ana Tue 2026-03-03 Time Machine Job Operation Task Due"
        assert printed == f"{header} 08:00 to 08:30 HPLC A 2. Assay Finish Mon 2026-03-02 20:00"


def test_a_link_keeps_its_analyst_and_day(opened):
    with opened(plans.lab()) as page:
        page.select_option("#worker", "Ana")
        page.select_option("#day", "Tue 2026-03-03")
        link = page.evaluate("location.hash")
        page.select_option("#worker", "Ben")
        page.select_option("#day", "")
        page.evaluate("link => { location.hash = link; }", link)
        expect(page.locator("#worker")).to_have_value("Ana")
        expect(page.locator(".day:visible")).to_contain_text(["Tasks for Ana Tue 2026-03-03"])


def test_a_replanned_task_list_says_so():
    earlier = plans.lab().schedule
    page = report_html(plans.result_of(Schedule(replace(earlier.instance, now=7), list(earlier))))
    assert "Tue 2026-03-03 (replanned Mon 2026-03-02 07:00)" in page


@pytest.fixture(scope="module")
def campaign_page(opened):
    with opened(plans.campaign()) as page:
        yield page


def test_a_batch_names_its_samples_and_each_click_follows_the_next(campaign_page):
    page = campaign_page
    page.keyboard.press("Escape")
    spot = point_at(page, "Lot 1, Lot 2 · 1. Assay")
    expect(page.locator("#gantt .hovertext")).to_contain_text("Batch B1: 2 of 4 places")
    expect(page.locator("#gantt .hovertext")).to_contain_text("HPLC with Ana, then Ben")
    page.select_option("#highlight", label="Lot 1 (late)")
    page.mouse.click(*spot)
    expect(page.locator("#plan-note")).to_contain_text("Lot 2: 2 operations in branches")


def test_highlighting_a_job_joins_its_branches(campaign_page):
    page = campaign_page
    page.uncheck("#fold")
    page.select_option("#highlight", label="Lot 1 (late)")
    assert trace(page, "Must end before")["x"] == [14, 16, None, 11, 16, None]


def test_a_highlighted_job_lists_its_operations_and_their_waits(campaign_page):
    page = campaign_page
    page.select_option("#highlight", label="Lot 1 (late)")
    rows = [row.split("\t") for row in page.locator("#operations tbody tr").all_inner_texts()]
    assert [(title, where, wait, others) for title, where, _, _, wait, others in rows] == [
        ("1. Assay", "HPLC with Ana, then Ben", "8 h", "Lot 2"),
        ("2. Dry", "Oven", "8 h", ""),
        ("3. Review", "desk with Ben", "2 h", ""),
    ]
    page.keyboard.press("Escape")
    assert page.locator("#operations").is_hidden()


def test_nights_fold_away_and_a_day_can_be_chosen(campaign_page):
    page = campaign_page
    page.check("#fold")
    assert trace(page, "Folded away")["x"] == [1, 1, 1]
    assert trace(page, "Changeover")["base"] == [7, 7]
    page.uncheck("#fold")
    assert trace(page, "Changeover")["base"] == [14, 14]
    page.select_option("#chart-day", label="Tue 2026-03-03")
    assert time_range(page) == [24, 48]
    page.click("#whole-plan")


def test_clock_times_follow_summer_time(opened):
    with opened(plans.across_summer_time()) as page:
        point_at(page, "A · 1")
        day = "Sat 2027-03-27 12:00 to Sun 2027-03-28 13:00 (24 h)"
        expect(page.locator("#gantt .hovertext")).to_contain_text(day)
        axis = page.eval_on_selector("#gantt", "gantt => gantt.layout.xaxis")
        assert axis["ticktext"][axis["tickvals"].index(23)].endswith("12:00")
        assert trace(page, "Off shift")["x"] == [1, 19]
        expect(page.locator("#tasks")).to_contain_text("13:00 to 14:00")


def test_a_click_on_a_point_of_a_front_shows_its_plan(opened):
    with opened(plans.choice()) as page:
        assert page.text_content("#front-chart .xtitle") == "Mean turnaround (h)"
        expect(page.locator("#tasks")).to_contain_text("Tasks for Ana")
        page.locator("#front-chart .point").nth(1).click(force=True)
        expect(page.locator("#tasks")).to_contain_text("Tasks for Ben")
        expect(page.locator("#point")).to_contain_text("schedule-002.csv")
        assert "40" in page.locator("#headlines .figure").all_inner_texts()
        assert trace(page, "work")["base"] == [4, 4]


def test_a_front_too_large_for_the_page_says_how_to_get_the_other_plans(opened, monkeypatch):
    monkeypatch.setattr("drfjssp_pymoo.report.page._MAX_OPERATIONS_OF_A_FRONT", 1)
    with opened(plans.front(3, ["makespan", "energy", "labor_cost"])) as page:
        page.locator("#front tbody tr").nth(1).click()
        expect(page.locator("#point")).to_contain_text("give schedule-002.csv to drfjssp check")
        assert page.locator("#plan").is_hidden()
        page.locator("#front tbody tr").nth(2).click()  # an end of the front
        expect(page.locator("#plan")).to_be_visible()


def test_data_that_was_not_read_is_named(tmp_path):
    lab = tmp_path / "lab.csv"
    lab.write_text("job,duration,machines,quantity\nA,1,M,40\n", encoding="utf-8")
    (plan := tmp_path / "plan.csv").write_text(
        "job,operation,machine,worker,start,end\nA,1,M,,0,1\n", encoding="utf-8"
    )
    assert main(["check", str(lab), str(plan), "--out", str(tmp_path / "out")]) == 0
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "quantity" in page.split('<section id="warnings" >')[1].split("</section>")[0]


def test_the_tables_need_no_scripts(opened):
    with opened(plans.lab(), java_script_enabled=False) as page:
        assert page.locator("#tasks td:has-text('Finish')").is_visible()


def test_a_crowded_plan_shows_its_jobs_on_zooming_in(opened):
    with opened(plans.result_of(plans.one_after_another(generate(1500)))) as page:
        assert trace(page, "Busy")["x"]
        assert not trace(page, "work")["x"]
        page.eval_on_selector("#gantt", "g => void Plotly.relayout(g, {'xaxis.range': [0, 50]})")
        expect(page.locator("#gantt .textpoint").first).to_contain_text("J1")
        assert page.locator("#tasks tr").count() < 200
        assert page.locator("#jobs tbody tr").count() == 300
        page.click("#jobs .more")
        assert page.locator("#jobs tbody tr").count() == 1500


@pytest.fixture(scope="module")
def labelled_page(opened):
    with opened(plans.labelled(*plans.LABELS)) as page:
        yield page


@pytest.mark.parametrize("label", plans.LABELS)
def test_a_label_appears_as_typed(labelled_page, label):
    page = labelled_page
    for place in ("#gantt .ytick", "#jobs td", "#changes td", "#tasks td", "#worker option"):
        assert label in page.locator(place).all_text_contents(), place
    assert f"{label}  100%" in page.locator("#utilisation .ytick").all_text_contents()
    point_at(page, f"{label} · 1. {label}")
    expect(page.locator("#gantt .hovertext")).to_contain_text(f"{label} with {label}")


def test_the_policy_forbids_the_network(page):
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none';")
    assert not any(source in policy for source in ("http", "*", "'self'", "unsafe-eval"))
