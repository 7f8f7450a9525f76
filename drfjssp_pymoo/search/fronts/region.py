"""Where a front may still lack a point: the boxes below its local upper bounds."""

from typing import Any

import numpy as np

from drfjssp_pymoo.kernels.tables import Floats

ROUNDING = 1e-6  # values and bounds are sums in different orders


class Region:
    """Knows which gaps are empty. A gap is all that lies strictly below its corner.

    One thread may change it while others call `is_empty`.

    Args:
        bounds: A lower bound for each objective, which may be minus infinity.
    """

    def __init__(self, bounds: Floats) -> None:
        self._empty = np.where(np.eye(len(bounds), dtype=bool), bounds, np.inf)
        self._corners = np.full((1, len(bounds)), np.inf)

    def close(self, corner: Floats) -> None:
        """Note that no schedule lies below this corner."""
        self._empty = np.vstack([self._empty, corner])

    def is_empty(self, corners: Floats) -> Any:
        """Whether a gap, or each of several, lies within one that is known to be empty."""
        return (corners[..., None, :] <= self._empty + ROUNDING).all(axis=-1).any(axis=-1)

    def gaps(self, F: Floats) -> Floats:
        """The corners of all gaps that may hold a point, given these and all earlier points."""
        corners = self._corners
        for point in F:
            corners = _split(corners, point)
        self._corners = corners[~self.is_empty(corners)]
        return self._corners


def _split(corners: Floats, point: Floats) -> Floats:
    """Replace each gap that holds the point by one for each objective, ending at the point."""
    is_hit, size = (point < corners).all(axis=1), len(point)
    if not is_hit.any():
        return corners
    parts = np.where(np.eye(size, dtype=bool), point, corners[is_hit, None]).reshape(-1, size)
    corners = np.unique(np.vstack([corners[~is_hit], parts]), axis=0)
    return corners[(corners[:, None] <= corners).all(axis=2).sum(axis=1) == 1]
