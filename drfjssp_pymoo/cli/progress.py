"""The progress bar of a search."""

import sys
from typing import Any

from tqdm import tqdm

from drfjssp_pymoo.cli import terminal
from drfjssp_pymoo.report.wording import amount

_LOG_SECONDS = 5.0


class Progress:
    """The `progress` function of `solve`. A terminal gets a bar, a log a line now and then."""

    def __init__(self, *, quiet: bool) -> None:
        self.quiet = quiet or sys.stderr is None
        self.has_schedule = False
        self._bar: Any = None
        self._next_line = _LOG_SECONDS

    def __call__(self, seconds: float, fraction_done: float, best: float | None) -> None:
        is_first_schedule = best is not None and not self.has_schedule
        self.has_schedule |= best is not None
        if self.quiet:
            return
        state = f"{seconds:.0f} s" + ("" if best is None else f", best {amount(best)}")
        fraction_done = min(max(fraction_done, 0), 1)
        if sys.stderr.isatty():
            self._draw(fraction_done, state)
        elif is_first_schedule or seconds >= self._next_line:
            self._next_line = seconds + _LOG_SECONDS
            terminal.notify(f"Searching {fraction_done:4.0%}, {state}")

    def _draw(self, fraction_done: float, state: str) -> None:
        if self._bar is None:  # not sooner, or it would stand still while kernels compile
            layout = "Searching {percentage:3.0f}% |{bar:24}| {desc}"
            self._bar = tqdm(total=1, bar_format=layout, leave=False, dynamic_ncols=True)
        self._bar.n = fraction_done
        self._bar.set_description_str(state)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
