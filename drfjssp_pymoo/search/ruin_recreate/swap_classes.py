"""The operations that a move may pair: of one batch key if batches can pay, else of one type."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.builder import NONE, Rules
from drfjssp_pymoo.kernels.tables import NEVER, Ints, Records, Shop, SpanRow, zeros


class SwapClasses(NamedTuple):
    """Classes below `Rules.n_batch_keys` are batch keys."""

    of_op: Ints  # NONE for a fixed operation
    ops: Ints  # the free operations, by class
    ranges: Records  # by class: its part of `ops`


def find_swap_classes(shop: Shop, rules: Rules) -> SwapClasses:
    op_types = rules.ops["op_type"]
    keys = np.where(_gains_from_batches(shop, rules), rules.op_types["batch_key"], NONE)
    by_type = np.where(keys == NONE, rules.n_batch_keys + np.arange(len(keys)), keys)
    of_op = np.where(shop.op_types["fixed"], NONE, by_type)[op_types]
    ops = np.argsort(of_op, kind="stable")[np.count_nonzero(of_op == NONE) :]
    bounds = np.searchsorted(of_op[ops], np.arange(rules.n_batch_keys + len(keys) + 1))
    ranges = zeros(SpanRow, len(bounds) - 1)
    ranges["start"], ranges["end"] = bounds[:-1], bounds[1:]
    return SwapClasses(of_op, ops, ranges)


def _gains_from_batches(shop: Shop, rules: Rules) -> Ints:
    """By type. If each member adds its whole duration, runs in a row are as good, and freer."""
    types, own = shop.op_types, rules.op_types
    gains = (own["extra_time"] < types["longest"]) | (types["end_span"] > types["first_span"])
    # But a batch lets all start or end at once, and spares changeovers within a family.
    for op in rules.ops if (rules.arcs["max_lag"] < NEVER).any() else ():
        if (rules.arcs["max_lag"][op.first_arc : op.end_arc] < NEVER).any():
            before = rules.links[op.first_predecessor : op.end_predecessor]
            gains[op.op_type] = gains[rules.ops["op_type"][before]] = True
    # One that must hold the same jobs as another gains what that one gains.
    gains[rules.ops["op_type"][rules.ops["first_leader"] < rules.ops["end_tied"]]] = True
    changes_over = np.append(rules.resources["first_changeover"] != NONE, False)
    on_such_machines = changes_over[shop.choices["machine"]]
    for op_type, row in enumerate(types):
        gains[op_type] |= on_such_machines[row.first_choice : row.end_choice].any()
    return np.asarray(gains & (own["batch_key"] != NONE))
