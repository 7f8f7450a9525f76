"""Where release 1.0 had `AutoSearch`. Kept because its pickles name this path."""

from drfjssp_pymoo.algorithms.auto_search import AutoSearch

__all__ = ["AutoSearch"]
