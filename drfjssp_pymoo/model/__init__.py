"""What is scheduled, and what a schedule is. Needs neither numba nor pymoo.

Start at `instance.Instance`, which is made of `jobs` with their `operations`, `resources` and
`changeovers`, and knows which `features` it uses. `rules` says how a rule's field is declared, and
`edits` makes variants of an instance. A `schedule` is a list of `assignment`s that has passed the
`checker`; `runs` says what they ask of machines and workers, `dependence` how far a change to one
reaches, and `objectives` holds each objective's traits. `ticked` turns an instance into whole
numbers, for every search, bound and exact model. `generate` and `labs` draw random instances.
"""
