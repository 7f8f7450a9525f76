"""An example of an operator plugin: a plain pymoo Mutation."""

from pymoo.core.mutation import Mutation


class SwapMutation(Mutation):
    """Swap `swaps` random pairs of neighbouring operations in each chromosome."""

    def __init__(self, swaps=3, prob=1.0):
        if not isinstance(swaps, int) or swaps < 1:
            raise ValueError(f"swaps must be a whole number of at least 1, not {swaps!r}")
        super().__init__(prob=prob)
        self.swaps = swaps

    def _do(self, problem, X, random_state=None, **kwargs):
        X = X.copy()  # pymoo keeps the original of the rows that `prob` passes over
        if problem.n_operations < 2:
            return X
        for genes in problem.layers(X):
            for left in random_state.integers(problem.n_operations - 1, size=self.swaps):
                # The nth column of a job is its nth operation, so two of one job must not swap.
                if genes[0, left] != genes[0, left + 1]:
                    genes[:, [left, left + 1]] = genes[:, [left + 1, left]]
        return X
