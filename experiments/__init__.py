"""Benchmarks. Run each from the project's folder: python -m experiments.NAME."""
