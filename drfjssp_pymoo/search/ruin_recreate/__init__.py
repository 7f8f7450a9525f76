"""Ruin and recreate (Schrimpf et al. 2000) with annealing, for instances with any rule.

A move takes a few runs out of the schedule, perhaps changes who shares a batch, and lets
`kernels.builder` book them again. The rest stays where it is, so a move costs about as much in a
large lab as in a small one. The search knows no rule but batches: the builder keeps the others, or
counts an excess. Start reading at `kernel`.

    ruin         the moves: which runs are taken out first
    batches      the moves that change who shares a run; roles says which operations they pair
    neighbours   making room on the same resources
    recreate     in which order, and on which resources, the runs are to be booked again
    scarcity     which resources hold the jobs up, and what their time is worth
    walk         the Python side of one walk; cooling runs it from hot to cold
"""
