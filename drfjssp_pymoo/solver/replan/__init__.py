"""Planning again after the input has changed.

Start at `replan`. `frozen.Past` decides what stays of the earlier plan: it keeps its rows in a
`draft`, describes what no longer fits `as_it_ran`, finds `relief` for a worker who is missing, and
asks `expiry` which gaps can no longer be kept. `stability` then undoes moves that gain too little.
"""
