"""The kernel that turns chromosomes into requests, and builds them.

After the layers of a basic chromosome, a general one has, where they apply:

- With waits, a layer for each later intervention that may be handed over: 1 + the number of the
  worker who does it, or 0 for whoever is available first.
- With waits, a layer for each helper: likewise, but one who is not free is replaced.
- A split layer, last. With 0, the operation joins the batch of the previous column of its batch
  key, if it is ready at that batch's turn and there is room. Otherwise it starts a new batch.

An operation whose predecessors in other branches are not yet placed goes as soon as they are.
"""

from drfjssp_pymoo.kernels.builder.loop import build, reset
from drfjssp_pymoo.kernels.builder.measurement import measure, violation
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import helper_use, intervention_use, role_count
from drfjssp_pymoo.kernels.builder.state import ANY, Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.genome import rewind, take
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.tables import (
    FINISH_DELAY,
    JOB,
    MACHINE,
    START_DELAY,
    WORKER,
    Floats,
    Ints,
)


@kernel
def decode(
    by_value: Builder,
    chromosomes: Ints,
    first_attendant_layer: int,
    first_helper_layer: int,
    with_loads: bool,
    values: Floats,
    violations: Floats,
) -> None:
    """Fill a row of `values` and `violations` for each chromosome. The builder keeps the last."""
    builder = by_reference(by_value)
    for row in range(len(chromosomes)):
        reset(builder)
        _request_genes(builder, chromosomes[row], first_attendant_layer, first_helper_layer)
        build(builder)
        measure(builder, with_loads, with_loads, values[row])
        violations[row] = violation(builder)


@routine
def _request_genes(
    builder: Builder, genes: Ints, first_attendant_layer: int, first_helper_layer: int
) -> None:
    shop, rules = builder.shop, builder.rules
    rewind(shop, builder.next_op)
    for key in range(rules.n_batch_keys):
        builder.last_of_key[key] = NONE
    for column in range(len(shop.ops)):
        op = take(builder.next_op, genes[JOB, column])
        request, op_type = builder.requests[op], rules.ops[op].op_type
        request.priority, request.follower = column, NONE
        request.machine, request.worker = genes[MACHINE, column], genes[WORKER, column]
        request.not_before = request.may_switch = request.finds_delays = 0
        request.start_delay = genes[START_DELAY, column] if shop.has_waits else 0
        can_wait = shop.has_waits and shop.op_types[op_type].can_wait
        request.finish_delay = genes[FINISH_DELAY, column] if can_wait else 0
        request.names_attendants = shop.has_waits
        may_hand_over = shop.has_waits and rules.op_types[op_type].handover
        for index in range(1, span_count(shop, op_type) * may_hand_over):
            gene = genes[first_attendant_layer + index - 1, column]
            use = intervention_use(builder, op, index)
            builder.requested_attendants[use] = gene - 1 if gene else ANY
        for role in range(role_count(builder, op_type) * shop.has_waits):
            gene = genes[first_helper_layer + role, column]
            builder.requested_attendants[helper_use(builder, op, role)] = gene - 1 if gene else ANY
        key = rules.op_types[op_type].batch_key
        if key != NONE:
            if builder.last_of_key[key] != NONE and genes[shop.split_layer, column] == 0:
                builder.requests[builder.last_of_key[key]].follower = op
            builder.last_of_key[key] = op
