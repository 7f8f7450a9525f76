"""The searches behind `auto`. Nothing here imports pymoo.

Start with `portfolio`, which says which search runs on which thread and when. The threads share
an `incumbent` and a `budget`. A search is a generator that pauses every few milliseconds, and its
`SUPPORTED` lists the features that it knows; on any other instance it stands aside. Ruin and
recreate has no such list, since it leaves the rules to `kernels.builder`.

    annealing/       simulated annealing of a list of operations, for any built-in objective
    ruin_recreate/   annealing by taking runs out and booking them again, for every rule
    cooling          one walk of whichever of those two suits the instance
    beam/            beam search in order of time, for sums over jobs and makespans
    graph/           tabu search on the disjunctive graph, for shops without workers
    directed/        short walks among several objectives, for fronts
    cheapest_modes   objectives that need no search
    precompile       filling a cold cache on two cores
"""
