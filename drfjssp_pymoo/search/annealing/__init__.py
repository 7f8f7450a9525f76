"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over a list of operations.

Start with `cooling`, which runs one walk from hot to cold. `landscapes` says what a walk
minimises and at which temperatures, `state` what it holds, `moves` what it tries, and `kernel`
decodes and judges the trials.
"""
