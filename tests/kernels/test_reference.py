from typing import NamedTuple

import numba
import numpy as np

from drfjssp_pymoo.kernels.reference import by_reference


class Inner(NamedTuple):
    factor: int
    values: np.ndarray


class Outer(NamedTuple):
    offset: int
    inner: Inner


def test_a_reference_reads_and_writes_as_the_tuple_does():
    def scale(tables):
        outer = by_reference(tables)
        outer.inner.values[0] = outer.inner.values[1] * outer.inner.factor + outer.offset

    for function in (scale, numba.njit(scale)):
        tables = Outer(1, Inner(3, np.array([0, 5])))
        function(tables)
        assert tables.inner.values.tolist() == [16, 5]
