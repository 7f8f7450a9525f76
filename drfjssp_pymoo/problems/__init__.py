"""The pymoo Problem. Start at `drfjssp`.

`criteria` checks objectives and constraints, and `arrays` lets them be written in NumPy.
`evaluated` holds chromosomes with their values, and ranks them feasible first. `validation`
refuses what is no chromosome, `clock` keeps compiling off pymoo's clock, and `released_pickles`
opens what the first release stored.
"""
