"""The searches behind `auto`. Nothing here imports pymoo.

Start with `portfolio`, which says which search runs on which thread and when. The threads share
an `incumbent` and a `budget`. A search is a generator that pauses every few milliseconds, and its
`SUPPORTED` lists the features that it knows; on any other instance it stands aside. Ruin and
recreate has no such list, since it leaves the rules to `kernels.builder`.

    ruin_recreate/    the local search: annealing by removing runs and booking them again
    annealing_setup   its temperatures for each objective; cost_function is what it minimises
    beam/             beam search in order of time, for sums over jobs and makespans
    graph/            tabu search on the disjunctive graph, for shops without workers
    fronts/           brief walks among several objectives
    cheapest_modes    objectives that need no search
    precompile        filling a cold cache on two cores
"""
