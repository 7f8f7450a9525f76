"""Ruin and recreate (Schrimpf et al. 2000) with annealing: the one local search, for any rule.

A move removes a few runs from the schedule, perhaps changes who shares a batch, and lets
`kernels.builder` book them again. The rest stays where it is. The moves know no rule but batches:
the builder keeps the others, or counts a violation. Start at `kernel`, whose loop is a move.

    ruin           which runs a move removes; the first ones are its *seeds*
    batches        the moves that change who shares a run; swap_classes says which they pair
    neighbours     making room on the same resources
    recreate       the requests: in which order, and on which resources, the runs go back
    anchors        in replanning: what has moved, and the way back
    shadow_costs   which resources hold the jobs up, and what their time is worth
    state          a walk's tables; parameters has its tuning
    walk           the Python side of a walk, with the cooling loop; annealing runs a long one
"""
