"""A search over the order of jobs that are each one block, as in a no-wait shop.

Such a job has a single decision, its start, and whether two jobs clash depends only on the
difference of their starts. So an order can be placed without the builder, a hundred times as fast.

    clashes   for each pair of jobs, the differences at which they clash
    kernel    placing an order, and annealing it
    search    where this applies, and the restarts
"""
