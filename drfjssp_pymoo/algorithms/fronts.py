"""Where release 1.0 had `multi_objective`. Kept because its pickles name this path."""

from drfjssp_pymoo.algorithms.multi_objective import _nsga3_tournament, _sms_emoa_tournament

__all__ = ["_nsga3_tournament", "_sms_emoa_tournament"]
