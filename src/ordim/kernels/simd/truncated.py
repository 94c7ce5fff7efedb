"""Truncated normal draws: nearly all of a sweep's cost."""

import math

import numpy as np

from ordim.kernels.jit import step
from ordim.kernels.simd.lanes import (
    WIDTH,
    absolute,
    bits_of,
    floats_of,
    load,
    lowest,
    maximum,
    minimum,
    splat,
    store,
    where,
)
from ordim.kernels.simd.random import close_lanes, open_lanes, uniform, uniform_lanes
from ordim.kernels.simd.special import normal_tail, quantile_given, remoteness

MEAN, LOWER, UPPER, SPARE, _SIDE = range(5)  # the rows of `inputs`; the last two are overwritten
ROWS = 5
UNBOUNDED = 1e6  # finite, so that no infinity meets another

_ALMOST_ONE = 1 - 2.0**-24
_SIGN = -(2**31)  # a float32's sign bit


@step
def draw_truncated(stream: np.ndarray, inputs: np.ndarray, out: np.ndarray) -> None:
    """Fill `out` with N(mean, 1) draws between their bounds, by inverting the CDF.

    The loops are short so that the processor can overlap their rounds.
    """
    for i in range(0, len(out), WIDTH):
        mean = load(inputs, (MEAN, i))
        below, above = mean - load(inputs, (LOWER, i)), load(inputs, (UPPER, i)) - mean
        # Reflect into the lower tail, where small probabilities keep their precision.
        store(inputs, (SPARE, i), normal_tail(maximum(below, above)))
        store(inputs, (_SIDE, i), below - above)
        near = minimum(below, above)
        tail = normal_tail(absolute(near))
        store(out, i, where(near < 0, tail, 1 - tail))
    least, words = splat(1), open_lanes(stream)
    for i in range(0, len(out), WIDTH):
        start, end = load(inputs, (SPARE, i)), load(out, i)
        mass = end - start
        drawn, words = uniform_lanes(words)
        p = minimum(start + mass * drawn, _ALMOST_ONE)
        # Zero marks an interval too remote or too narrow for float32.
        p = where(mass > 1e-3 * end + 1e-5, p, 0)
        least = minimum(least, p)
        store(out, i, p)
    close_lanes(stream, words)
    if lowest(least) == 0:
        for i in range(len(out)):
            if out[i] == 0:
                # An interval of one point makes the loop below return the exact draw.
                exact = _draw_exactly(stream, inputs[MEAN, i], inputs[LOWER, i], inputs[UPPER, i])
                inputs[LOWER, i] = inputs[UPPER, i] = exact
                out[i] = 0.5
    for i in range(0, len(out), WIDTH):
        store(inputs, (SPARE, i), remoteness(load(out, i)))
    for i in range(0, len(out), WIDTH):
        offset = quantile_given(load(out, i), load(inputs, (SPARE, i)))
        # The sign of _SIDE undoes the reflection.
        offset = floats_of(bits_of(offset) ^ (bits_of(load(inputs, (_SIDE, i))) & _SIGN))
        x = maximum(load(inputs, (MEAN, i)) + offset, load(inputs, (LOWER, i)))
        store(out, i, minimum(x, load(inputs, (UPPER, i))))


@step
def _draw_exactly(stream: np.ndarray, mean: float, lower: float, upper: float) -> float:
    """Rejection from the exponential that touches the density at the edge nearer to the mean."""
    width = np.float64(upper) - lower
    above = lower - mean > mean - upper
    rate = np.float64(lower) - mean if above else np.float64(mean) - upper
    while True:
        u = uniform(stream)
        depth = u * width
        if abs(rate * width) > 1e-9:
            depth = -math.log1p(u * math.expm1(-rate * width)) / rate
        if not math.log(uniform(stream)) > -depth * depth / 2:
            return lower + depth if above else upper - depth
