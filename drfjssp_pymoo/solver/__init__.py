"""From an instance to a checked result, with no pymoo knowledge needed."""
