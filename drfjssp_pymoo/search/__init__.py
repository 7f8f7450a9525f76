"""The searches behind `auto`. Nothing here imports pymoo.

Start with `portfolio`, which says which search runs on which thread and when. The threads share
an `incumbent` and a `budget`. A search is a generator that pauses every few milliseconds, and its
`SUPPORTED` lists the features that it knows; on any other instance it stands aside.

    annealing/    simulated annealing of a list of operations, for any built-in objective
    beam/         beam search in order of time, for sums over jobs
    graph_tabu/   tabu search on the disjunctive graph, for shops without workers
    proof         CP-SAT beside the searches, on small instances
    precompile    filling a cold cache on two cores
"""
