"""Makes the pictures of the README and the planner's guide from problems/campaign_week.

python -m experiments.doc_images
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from drfjssp_pymoo import read, save, solve
from experiments.browser import chromium, opened

_ROOT = Path(__file__).parents[1]
_IMAGES = _ROOT / "docs/images"
_SECONDS = 60
_PAPER_PIXELS = 760
_FULLEST_LIST = """() => all(".day").reduce((a, b) => {
    const kinds = (list) => ["Change over", "takes over", "Take over", "Hold time", ", Lot"]
        .filter((words) => list.textContent.includes(words)).length;
    return kinds(b) > kinds(a) ? b : a;
}).id = "fullest" """


def _down_to(page: Page, selector: str, picture: Path) -> None:
    bottom = page.eval_on_selector(selector, "e => e.getBoundingClientRect().bottom + scrollY")
    page.screenshot(
        path=picture, full_page=True, clip={"x": 0, "y": 0, "width": 1440, "height": bottom + 10}
    )


def main() -> None:
    lab = read(_ROOT / "problems/campaign_week", start="2027-03-01")
    aims = ["total_flow_time", "total_changeover_time"]
    with tempfile.TemporaryDirectory() as folder:
        plan, front = Path(folder, "plan"), Path(folder, "front")
        save(solve(lab, objective=aims[0], time_limit=_SECONDS), plan)
        save(solve(lab, objective=aims, time_limit=_SECONDS), front)
        shutil.copy(plan / "gantt.png", _IMAGES / "week.png")
        with chromium() as browser:
            page = opened(browser, plan / "report.html")
            _down_to(page, "#plan", _IMAGES / "report.png")

            page.emulate_media(media="print")
            page.set_viewport_size({"width": _PAPER_PIXELS, "height": 900})
            page.evaluate("document.body.classList.add('only-tasks')")
            page.evaluate(_FULLEST_LIST)
            page.locator("#fullest").screenshot(path=_IMAGES / "tasks.png")

            page = opened(browser, front / "report.html")
            _down_to(page, "#headlines", _IMAGES / "front.png")


if __name__ == "__main__":
    main()
