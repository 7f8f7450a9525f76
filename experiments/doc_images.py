"""Makes the pictures of the README and the planner's guide from problems/campaign_week.

python -m experiments.doc_images
"""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import Page

from drfjssp_pymoo import Instance, read, replan, save, solve
from experiments.browser import chromium, opened

_ROOT = Path(__file__).parents[1]
_IMAGES = _ROOT / "docs/images"
_SECONDS, _NOW = 60, 34
_PAPER_PIXELS = 760
_FULLEST_LIST = """(words) => all(".day").reduce((a, b) => {
    const kinds = (list) => words.filter((word) => list.textContent.includes(word)).length;
    return kinds(b) > kinds(a) ? b : a;
}).id = "fullest" """


def _down_to(page: Page, selector: str, picture: Path) -> None:
    bottom = page.eval_on_selector(selector, "e => e.getBoundingClientRect().bottom + scrollY")
    page.screenshot(
        path=picture, full_page=True, clip={"x": 0, "y": 0, "width": 1440, "height": bottom + 10}
    )


def _with_absence(lab: Instance) -> Instance:
    first, *others = lab.workers
    return replace(lab, workers=[replace(first, downtime=[(_NOW, _NOW + 24)]), *others])


def _task_list(page: Page, words: list[str], picture: Path) -> None:
    """Print the day's list that has the most of these words."""
    page.emulate_media(media="print")
    page.set_viewport_size({"width": _PAPER_PIXELS, "height": 900})
    page.evaluate("document.body.classList.add('only-tasks')")
    page.evaluate(_FULLEST_LIST, words)
    page.locator("#fullest").screenshot(path=picture)


def main() -> None:
    lab = read(_ROOT / "problems/campaign_week", start="2027-03-01")
    aims = ["total_flow_time", "total_changeover_time"]
    with tempfile.TemporaryDirectory() as folder:
        plan, later, front = (Path(folder, name) for name in ("plan", "later", "front"))
        result = solve(lab, objective=aims[0], time_limit=_SECONDS)
        save(result, plan)
        save(replan(_with_absence(lab), result.schedule, _NOW, objective=aims[0]), later)
        save(solve(lab, objective=aims, time_limit=_SECONDS), front)
        shutil.copy(plan / "gantt.png", _IMAGES / "week.png")
        with chromium() as browser:
            page = opened(browser, plan / "report.html")
            _down_to(page, "#plan", _IMAGES / "report.png")
            notes = ["Change over", "takes over", "Take over", "Hold time", ", Lot"]
            _task_list(page, notes, _IMAGES / "tasks.png")
            page, marks = opened(browser, later / "report.html"), ["Done", "New", "Changed"]
            _task_list(page, marks, _IMAGES / "replanned.png")

            page = opened(browser, front / "report.html")
            _down_to(page, "#headlines", _IMAGES / "front.png")


if __name__ == "__main__":
    main()
