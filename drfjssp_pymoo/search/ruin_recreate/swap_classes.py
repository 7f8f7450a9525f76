"""The operations that a move may pair: of one batch key if batches can pay, else of one type."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.builder import NONE, Rules
from drfjssp_pymoo.kernels.tables import NEVER, Ints, Records, Shop, SpanRow, zeros


class SwapClasses(NamedTuple):
    """Classes below `Rules.n_batch_keys` are batch keys."""

    of_op: Ints  # NONE for a fixed operation
    ops: Ints  # the free operations, by class
    ranges: Records  # by class: its part of `ops`
    may_deadlock: bool  # some batches could wait for each other


def find_swap_classes(shop: Shop, rules: Rules) -> SwapClasses:
    op_types = rules.ops["op_type"]
    keys = np.where(_gains_from_batches(shop, rules), rules.op_types["batch_key"], NONE)
    by_type = np.where(keys == NONE, rules.n_batch_keys + np.arange(len(keys)), keys)
    of_op = np.where(shop.op_types["fixed"], NONE, by_type)[op_types]
    ops = np.argsort(of_op, kind="stable")[np.count_nonzero(of_op == NONE) :]
    bounds = np.searchsorted(of_op[ops], np.arange(rules.n_batch_keys + len(keys) + 1))
    ranges = zeros(SpanRow, len(bounds) - 1)
    ranges["start"], ranges["end"] = bounds[:-1], bounds[1:]
    return SwapClasses(of_op, ops, ranges, _may_deadlock(rules, keys[op_types].tolist()))


def _gains_from_batches(shop: Shop, rules: Rules) -> Ints:
    """By type. If each member adds its whole duration, runs in a row are as good, and freer."""
    types, own = shop.op_types, rules.op_types
    gains = (own["extra_time"] < types["longest"]) | (types["end_span"] > types["first_span"])
    # But a batch lets all start or end at once, and spares changeovers within a family.
    for op in rules.ops if (rules.arcs["max_lag"] < NEVER).any() else ():
        if (rules.arcs["max_lag"][op.first_arc : op.end_arc] < NEVER).any():
            before = rules.links[op.first_predecessor : op.end_predecessor]
            gains[op.op_type] = gains[rules.ops["op_type"][before]] = True
    changes_over = np.append(rules.resources["first_changeover"] != NONE, False)
    on_such_machines = changes_over[shop.choices["machine"]]
    for op_type, row in enumerate(types):
        gains[op_type] |= on_such_machines[row.first_choice : row.end_choice].any()
    return np.asarray(gains & (own["batch_key"] != NONE))


def _may_deadlock(rules: Rules, keys: list[int]) -> bool:
    """Whether precedence would have a cycle if all operations of each batch key were one."""
    nodes = [op if key == NONE else len(keys) + key for op, key in enumerate(keys)]
    links, before = rules.links.tolist(), defaultdict[int, set[int]](set)
    for op, (first, end) in enumerate(rules.ops[["first_predecessor", "end_predecessor"]].tolist()):
        before[nodes[op]].update(nodes[other] for other in links[first:end])
    try:
        TopologicalSorter(before).prepare()
    except CycleError:
        return True
    return False
