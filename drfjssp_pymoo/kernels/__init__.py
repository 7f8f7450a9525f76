"""Compiled code: arrays in, arrays out. Kernels trust their arguments."""
