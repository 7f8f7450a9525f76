"""Compiled code: arrays in, arrays out. Kernels trust their arguments.

Start at `tables`, then `decoder`. `encoding` is the way in from Python, `builder` takes wide
instances, and `jit` says how kernels are compiled.
"""
