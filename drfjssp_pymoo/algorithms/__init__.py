"""pymoo Algorithms: the paper's GA, its tabu baseline and the default search."""
