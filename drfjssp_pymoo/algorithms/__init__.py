"""Thin pymoo Algorithms. Start at `base`, which the single-objective ones share.

`paper_ga` and `tabu` are the paper's methods, and `auto_search` wraps the default search.
`multi_objective` sets pymoo's own algorithms up with our operators. `auto` and `fronts` only keep
the pickles of release 1.0 readable.
"""
