"""Ruin and recreate (Schrimpf et al. 2000) with annealing, for instances with any rule.

A move takes a few runs out of the schedule, perhaps changes who shares a batch, and lets
`kernels.builder` book them again. The rest stays where it is, so a move books about as many in a
large lab as in a small one. The moves know no rule but batches: the builder keeps the others, or
counts an excess. Start reading at `kernel`.

    ruin         the moves: which runs are taken out first, as *seeds*
    batches      the moves that change who shares a run; roles says which operations they pair
    neighbours   making room on the same resources
    recreate     in which order, and on which resources, the runs are to be booked again
    scarcity     which resources hold the jobs up, and what their time is worth
    state        a walk's tables; parameters has the moves' tuning
    walk         the Python side of one walk; cooling runs it from hot to cold
"""
