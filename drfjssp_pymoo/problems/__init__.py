"""The pymoo Problem and its chromosome."""
