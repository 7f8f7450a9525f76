"""Ruin and recreate with annealing, for instances with any rule (Schrimpf et al., 2000).

A move takes a few runs out of the schedule, with all that follows from them, perhaps changes who
shares a batch, and lets `kernels.builder` book them again. The rest stays where it is, so a move
costs about as much in a large lab as in a small one. The search knows no rule but batches: the
builder keeps the others, or counts an excess.

Start reading at `kernel`. `batches` and `ruin` hold the moves, `recreate` says how their runs are
to be booked, and `cooling` drives the kernel from Python.
"""
