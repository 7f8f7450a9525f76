"""Instances, schedules, time and the checker. Needs neither numba nor pymoo."""
