"""Linear algebra for a few long float32 rows, and for the K×K float64 matrices between them."""

import math

import numpy as np

from ordim.kernels.jit import cpu_features, step
from ordim.kernels.simd.lanes import WIDTH, load, splat, store, total, where
from ordim.kernels.simd.random import normal_lanes

GROUP = 4  # rows are taken up to this many at a time, so their arrays have a multiple of it
# The sums of four rows do not fit in the registers of AVX2. The results are the same either way.
_AT_ONCE = GROUP if "+avx512f" in cpu_features() else 2


@step
def dot(a: np.ndarray, b: np.ndarray) -> float:
    running = splat(0)
    for i in range(0, len(a), WIDTH):
        running += load(a, i) * load(b, i)
    return total(running)


@step
def dots(rows: np.ndarray, k: int, vector: np.ndarray, out: np.ndarray) -> None:
    """out[:k] = rows[:k] @ vector"""
    for h in range(0, k, _AT_ONCE):
        a = b = c = d = splat(0)
        four = _AT_ONCE > 2 and h + 2 < k
        for i in range(0, len(vector), WIDTH):
            x = load(vector, i)
            a += x * load(rows, (h, i))
            b += x * load(rows, (h + 1, i))
            if four:
                c += x * load(rows, (h + 2, i))
                d += x * load(rows, (h + 3, i))
        out[h], out[h + 1] = total(a), total(b)
        if four:
            out[h + 2], out[h + 3] = total(c), total(d)


@step
def gram(rows: np.ndarray, k: int, out: np.ndarray) -> None:
    """out[:k, :k] = rows[:k] @ rows[:k].T"""
    for h in range(k):
        dots(rows, h + 1, rows[h], out[h])
        for g in range(h):
            out[g, h] = out[h, g]


@step
def multiply(weights: np.ndarray, k: int, rows: np.ndarray, out: np.ndarray) -> None:
    """out[:k] = weights[:k, : len(rows)] @ rows"""
    for h in range(0, k, _AT_ONCE):
        four = _AT_ONCE > 2 and h + 2 < k
        for i in range(0, rows.shape[1], WIDTH):
            a = b = c = d = splat(0)
            for j in range(len(rows)):
                x = load(rows, (j, i))
                a += x * weights[np.uintp(h), np.uintp(j)]
                b += x * weights[np.uintp(h + 1), np.uintp(j)]
                if four:
                    c += x * weights[np.uintp(h + 2), np.uintp(j)]
                    d += x * weights[np.uintp(h + 3), np.uintp(j)]
            store(out, (h, i), a)
            store(out, (h + 1, i), b)
            if four:
                store(out, (h + 2, i), c)
                store(out, (h + 3, i), d)


@step
def blend(row: np.ndarray, own: float, other: np.ndarray, weight: float) -> None:
    """row = own * row + weight * other"""
    for i in range(0, len(row), WIDTH):
        store(row, i, own * load(row, i) + weight * load(other, i))


@step
def cholesky(matrix: np.ndarray, k: int) -> None:
    """Overwrite the lower triangle of matrix[:k, :k] with its factor."""
    for h in range(k):
        for g in range(h + 1):
            rest = matrix[h, g]
            for f in range(g):
                rest -= matrix[h, f] * matrix[g, f]
            matrix[h, g] = math.sqrt(rest) if g == h else rest / matrix[g, g]


@step
def invert(matrix: np.ndarray, k: int) -> float:
    """Invert matrix[:k, :k] in place. Returns its log-determinant: NaN unless positive definite."""
    log_determinant = 0.0
    for h in range(k):
        pivot = matrix[h, h]
        if not pivot > 0:
            return math.nan
        log_determinant += math.log(pivot)
        matrix[h, h] = 1
        for f in range(k):
            matrix[h, f] /= pivot
        for g in range(k):
            if g != h:
                factor = matrix[g, h]
                matrix[g, h] = 0
                for f in range(k):
                    matrix[g, f] -= factor * matrix[h, f]
    return log_determinant


@step
def draw_gaussians(
    stream: np.ndarray,
    factor: np.ndarray,
    k: int,
    free: np.ndarray,
    rows: np.ndarray,
    spread: float,
) -> None:
    """Replace each column r of rows[:k] by a draw from N(P⁻¹r, spread² P⁻¹).

    P is factor @ factor.T. Column i has only free[i] leading entries, and zeros after them. The
    factor of a leading block of P is the leading block of its factor, so one serves every column.
    """
    for h in range(k):
        scale = 1 / factor[h, h]
        for i in range(0, len(free), WIDTH):
            rest = load(rows, (h, i))
            for g in range(h):
                rest -= factor[h, g] * load(rows, (g, i))
            store(rows, (h, i), rest * scale)
    for h in range(k - 1, -1, -1):
        scale = 1 / factor[h, h]
        for i in range(0, len(free), WIDTH):
            rest = load(rows, (h, i)) + spread * normal_lanes(stream)
            for g in range(h + 1, k):
                rest -= factor[g, h] * load(rows, (g, i))
            store(rows, (h, i), where(load(free, i) > h, rest * scale, 0))


@step
def add_noise(
    stream: np.ndarray, row: np.ndarray, own: float, sd: float, free: np.ndarray, h: int
) -> None:
    """row = own * row + N(0, sd²) where column h is free, and zero elsewhere."""
    for i in range(0, len(row), WIDTH):
        drawn = own * load(row, i) + sd * normal_lanes(stream)
        store(row, i, where(load(free, i) > h, drawn, 0))
