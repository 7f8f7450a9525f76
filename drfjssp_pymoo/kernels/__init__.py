"""Compiled code: arrays in, arrays out. Kernels trust their arguments.

Start at `tables`, then `decoder`. `builder` places runs under every rule, and `encoding` is the way
in from Python. `jit` says how kernels are compiled.
"""
