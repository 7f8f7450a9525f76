"""Tabu search on the disjunctive graph, for shops without workers or calendars.

There a schedule is just a sequence for each machine, and longest paths give its times. That makes
a move far cheaper to judge than by decoding. Start with `disjunctive_graph`, then `tabu`.

    tables              the graph's fixed part, from an instance
    costs               an objective as longest paths
    disjunctive_graph   longest paths, and moving an operation
    neighbourhood       the moves, and their estimates
    memory              bans, and the best moves of a step
    tabu                one search
    population          the searches' results, kept varied
    memetic             where each search starts; what the portfolio calls
"""
