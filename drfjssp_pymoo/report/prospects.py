"""What a longer search could gain: at most, by the lower bound, or probably, by its course."""

from statistics import fmean

from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.report import wording

_LARGEST_TELLING_GAP = 0.1
_LARGEST_SHARE = 0.5  # a larger gain is given as an amount
_SMALLEST_GAIN = 0.001  # as a share; a search that gains less has settled


def is_bound_telling(result: Result) -> bool:
    """Whether the lower bound is close, as a share, or within one job or one run's length."""
    if result.gap is None or result.lower_bound is None:
        return False
    traits, gain = TRAITS.get(result.objective), result.value - result.lower_bound
    run = fmean(row.end - row.start for row in result.schedule)
    little = {"time": run, "jobs": 1}.get(traits.unit, 0) if traits else 0
    return result.gap <= _LARGEST_TELLING_GAP or gain <= little


def likely_gain(result: Result) -> float | None:
    """What the second half of the search gained. Ten times as long gains about as much again.

    It is 0 if the search has settled, and None if its course tells nothing.
    """
    # A replan does not seek the least value, and a second aim takes nearly half the time.
    half = result.seconds / (4 if result.then else 2)
    earlier = [value for seconds, value in result.convergence if seconds <= half]
    if not earlier or result.changes is not None or result.method == "m-last":
        return None
    gain = earlier[-1] - result.value
    return gain if gain > _SMALLEST_GAIN * abs(result.value) else 0.0


def course(result: Result) -> tuple[str, str] | None:
    """Say in two phrases whether the search was still improving, and what more time would give."""
    gain = likely_gain(result)
    if gain is None:
        return None
    if gain == 0:
        return "settled", "more time is unlikely to gain much"
    return "still improving", f"ten times as long may gain about {gain_text(result, gain)}"


def gain_text(result: Result, gain: float) -> str:
    """Spell a gain. A share of the value misleads where that may be near 0, so there an amount."""
    traits = TRAITS.get(result.objective)
    if gain < _LARGEST_SHARE * abs(result.value) and not (traits and traits.counts_from == "due"):
        return f"{gain / abs(result.value):.1%}"
    if traits and traits.unit == "jobs":
        return wording.counted(int(gain + 1e-6), "job")
    return wording.amount(gain, wording.objective_unit(result.objective, result.schedule.instance))
