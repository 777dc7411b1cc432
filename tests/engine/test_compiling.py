from itertools import product

import numba
import numpy as np

from modalcore.engine.compiling import inner


def index_every_way(table, start, stop, out):
    part = table[start:stop]
    for i in range(len(part)):
        row = part[i][start:][:stop]
        for j in range(len(row)):
            out[i, j] = row[j] + table[-1, np.uint32(j)]
    out[-1, -1] = len(part) + table[1][::2][1] + table[1:, 2][0]
    return part.size


def calculate(x, y, k):
    extremes = min(x, y), max(x, y), max(x, y, 0.0), min(k, x), max(k, 2), min(np.int32(k), 300)
    return extremes, (x**2, k**2, y**3, k // 2, k % 3, k / 2, x - k, k < x, k >> 1, 2 - (x > y))


def test_arithmetic_is_pythons():
    compiled = inner(calculate)
    call = numba.njit(lambda x, y, k: compiled(x, y, k))
    for x, y, k in product([-1.5, 2.0, np.nan], [0.25, -np.inf, np.nan], [-7, 400]):
        np.testing.assert_equal(call(x, y, k), calculate(x, y, k))


def test_indexing_is_numpys():
    compiled = inner(index_every_way)
    call = numba.njit(lambda table, start, stop, out: compiled(table, start, stop, out))
    table = np.random.default_rng(0).random((5, 7))
    for start, stop in np.ndindex(18, 18):
        ours, theirs = np.zeros((2, 6, 8))
        size = call(table, start - 9, stop - 9, ours)
        assert size == index_every_way(table, start - 9, stop - 9, theirs)
        np.testing.assert_allclose(ours, theirs, rtol=1e-14)
