"""The default search."""

from drfjssp_pymoo.algorithms.auto.search import AutoSearch

__all__ = ["AutoSearch"]
