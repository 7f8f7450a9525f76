"""The kernels that turn chromosomes or wishes into schedules.

After the layers of a plain chromosome, a wide one has, where they apply:

- With waits, a layer for each later intervention that may be handed over: 1 + the number of the
  worker who does it, or 0 for whoever is available first.
- A split layer, last. With 0, the operation joins the batch of the previous column of its batch
  key, if it is ready at that batch's turn and there is room. Otherwise it starts a new batch.

An operation whose predecessors in other branches are not yet placed goes as soon as they are.
"""

from drfjssp_pymoo.kernels.builder.build import build, reset
from drfjssp_pymoo.kernels.builder.measure import correct_energy, measure
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import join
from drfjssp_pymoo.kernels.builder.state import ANY, Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.genome import rewind, take
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.tables import HOLD, JOB, MACHINE, NEVER, WAIT, WORKER, Floats, Ints


@kernel
def evaluate(
    tables: Builder,
    chromosomes: Ints,
    first_attendant_layer: int,
    with_loads: bool,
    values: Floats,
    excess: Floats,
) -> None:
    """Fill a row of `values` and `excess` for each chromosome. The last one stays in the builder.

    Without chromosomes, build `tables.wishes` as they stand, where a follower always joins.
    """
    builder = by_reference(tables)
    for row in range(len(values)):
        reset(builder)
        if len(chromosomes):
            _read_genes(builder, chromosomes[row], first_attendant_layer)
        else:
            _join_followers(builder)
        build(builder)
        measure(builder, with_loads, values[row])
        if with_loads:
            correct_energy(builder, values[row])
        excess[row] = builder.totals[0].excess


@routine
def _read_genes(builder: Builder, genes: Ints, first_attendant_layer: int) -> None:
    shop, rules = builder.shop, builder.rules
    rewind(shop, builder.next_op)
    for key in range(rules.n_batch_keys):
        builder.last_of_key[key] = NONE
    for column in range(len(shop.ops)):
        op = take(builder.next_op, genes[JOB, column])
        wish, op_type = builder.wishes[op], rules.ops[op].op_type
        wish.key, wish.machine, wish.worker = column, genes[MACHINE, column], genes[WORKER, column]
        wish.follower = wish.start = NONE
        wish.not_before, wish.ends_by, wish.postponements = 0, NEVER, 0
        wish.wait = genes[WAIT, column] if shop.has_waits else 0
        wish.hold = genes[HOLD, column] if shop.has_waits and shop.op_types[op_type].can_wait else 0
        for index in range(1, span_count(shop, op_type) * rules.op_types[op_type].handover):
            gene = genes[first_attendant_layer + index - 1, column] if shop.has_waits else 0
            builder.wished_attendants[rules.ops[op].first_attendant + index] = (
                gene - 1 if gene else ANY
            )
        key = rules.op_types[op_type].batch_key
        if key != NONE:
            if builder.last_of_key[key] != NONE and genes[shop.split_layer, column] == 0:
                builder.wishes[builder.last_of_key[key]].follower = op
            builder.last_of_key[key] = op


@routine
def _join_followers(builder: Builder) -> None:
    """Followers have higher numbers than those they follow."""
    for op in range(len(builder.wishes)):
        if builder.wishes[op].follower != NONE:
            join(builder, builder.placed[op].leader, builder.wishes[op].follower)
            builder.wishes[op].follower = NONE
