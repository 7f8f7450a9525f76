"""`solve` and `replan`: from a request to a checked result. Start at `solve`.

`attempt` holds one call's limits and watches its search. `methods` has the searches for one
objective and `pareto` those for a front. `outcomes` turns what they found into a `Result`, a
`Front` or an error, and `advice` warns of arguments that do not suit the instance.
"""
