"""The colours that the picture and the page have in common."""

import colorsys
import math
import re
import zlib
from collections.abc import Sequence

INK = "#1c2733"
GRID = "#dfe4ea"
ACCENT = "#2563a8"
OFF_SHIFT = "#e6e9ed"
DOWNTIME = "#8b949e"
FOLD = "#c9cfd6"
CHANGEOVER = "#cf6a0c"
MIXED = "#b4c0cf"  # a batch whose members differ in colour
DONE = "#d3d8cf"
CHOSEN = "#f0a02f"
LATE = "#c22f2f"

_GOLDEN_TURN = 0.381966  # successive turns by this share stay as far apart as can be
_GLARING_HUE = 0.36  # greens look much louder than other hues that are as saturated
_MAX_HUES = 24  # the eye tells no more apart


def job_colours(names: Sequence[str]) -> dict[str, str]:
    """Return a colour for each job, light enough for dark text.

    It follows from the name, so that it survives a replan, unless a few jobs would look alike.
    """
    min_apart = 0.4 / len(names) if len(names) <= _MAX_HUES else 0
    turns: dict[str, int] = {}
    for name in names:
        turn = _turn(name)
        while min_apart and any(_apart(turn, other) < min_apart for other in turns.values()):
            turn += 1
        turns[name] = turn
    return {name: _colour(turn) for name, turn in turns.items()}


def _turn(name: str) -> int:
    """Names that count up, as Lot 9 and Lot 10 or A and B do, get successive turns."""
    digits = re.search(r"[0-9]{1,6}$", name)
    stem, count = (name[: digits.start()], int(digits[0])) if digits else (name[:-1], ord(name[-1]))
    return zlib.crc32(stem.encode(errors="replace")) % 1000 + count


def _apart(turn: int, other: int) -> float:
    return abs(math.remainder((turn - other) * _GOLDEN_TURN, 1))


def _colour(turn: int) -> str:
    lightness, saturation = ((0.70, 0.66), (0.69, 0.48), (0.79, 0.64))[turn % 3]
    hue = (0.2 + turn * _GOLDEN_TURN) % 1
    glare = max(0, math.cos(math.tau * (hue - _GLARING_HUE)))
    channels = colorsys.hls_to_rgb(hue, lightness, saturation * (1 - 0.4 * glare))
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
