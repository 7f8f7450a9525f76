"""What the matplotlib figures have in common."""

import warnings
from functools import cache
from io import BytesIO
from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Arial Unicode MS",
    "Droid Sans Fallback",
)


class Picture(Figure):
    """A figure that a notebook shows even if nothing there has imported pyplot yet."""

    def _repr_png_(self) -> bytes:
        return png(self)


@cache
def as_typed() -> dict[str, Any]:
    """Return the text properties for a user's label: never TeX, and in a font that has it."""
    installed = {font.name for font in fontManager.ttflist}
    families = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def png(figure: Figure) -> bytes:
    """Return the figure as the content of a PNG file."""
    buffer = BytesIO()
    with warnings.catch_warnings():
        # A letter that no installed font has shows as a box; a warning for each adds nothing.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        figure.savefig(buffer, format="png", dpi=120)
    return buffer.getvalue()
