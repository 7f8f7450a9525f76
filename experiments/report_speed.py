"""How long report.html takes to write, and to open in Chromium, as plans grow.

python -m experiments.report_speed
"""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from drfjssp_pymoo import Instance, generate, generate_lab, solve
from drfjssp_pymoo.report.page import report_html
from experiments.browser import chromium, opened
from experiments.reporting import publish


def _row(kind: str, instance: Instance, browser: Browser, path: Path) -> dict[str, object]:
    result = solve(instance, method="m-last")
    began = time.perf_counter()
    path.write_text(report_html(result), encoding="utf-8")
    writing = time.perf_counter() - began
    began = time.perf_counter()
    page = opened(browser, path)
    opening = time.perf_counter() - began
    page.close()
    return {
        "instance": kind,
        "jobs": len(instance.jobs),
        "operations": instance.n_operations,
        "MB": round(path.stat().st_size / 1e6, 1),
        "writing, s": round(writing, 2),
        "opening, s": round(opening, 1),
    }


def main() -> None:
    shops = [
        generate(jobs, machines=20, workers=8, job_types=20, seed=1) for jobs in (70, 700, 7000)
    ]
    cases = [
        *(("paper's design", s) for s in shops),
        *(("lab", generate_lab(n)) for n in (60, 600)),
    ]
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        publish("report", [_row(*case, browser, Path(folder, "report.html")) for case in cases])


if __name__ == "__main__":
    main()
