"""The colours that the picture and the page have in common."""

import colorsys

INK = "#1c2733"
GRID = "#dfe4ea"
ACCENT = "#2563a8"
OFF_SHIFT = "#e6e9ed"
DOWNTIME = "#8b949e"
LATE = "#c22f2f"

_GOLDEN_TURN = 0.381966


def job_colour(index: int) -> str:
    """Return a colour far from those of the jobs nearby, and light enough for dark text."""
    lightness, saturation = ((0.70, 0.66), (0.65, 0.52), (0.79, 0.64))[index % 3]
    channels = colorsys.hls_to_rgb((0.58 + index * _GOLDEN_TURN) % 1, lightness, saturation)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
