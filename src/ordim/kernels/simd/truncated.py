"""Truncated normal draws: nearly all of a sweep's cost."""

import math

import numpy as np

from ordim.kernels.jit import step
from ordim.kernels.simd.lanes import WIDTH, absolute, flags, load, maximum, minimum, store, where
from ordim.kernels.simd.random import uniform, uniform_lanes
from ordim.kernels.simd.special import normal_quantile, normal_tail

MEAN, LOWER, UPPER = range(3)  # the rows of `inputs`
UNBOUNDED = 1e6  # finite, so that no infinity meets another

_ALMOST_ONE = 1 - 2.0**-24


@step
def draw_truncated(stream: np.ndarray, inputs: np.ndarray, out: np.ndarray) -> None:
    """Fill `out` with N(mean, 1) draws between their bounds, by inverting the CDF."""
    coarse = 0
    for i in range(0, len(out), WIDTH):
        mean = load(inputs, (MEAN, i))
        a, b = load(inputs, (LOWER, i)) - mean, load(inputs, (UPPER, i)) - mean
        # Reflect into the lower tail, where small probabilities keep their precision.
        far, near = minimum(a, 0 - b), minimum(b, 0 - a)
        start, tail = normal_tail(0 - far), normal_tail(absolute(near))
        end = where(near < 0, tail, 1 - tail)
        mass = end - start
        p = minimum(start + mass * uniform_lanes(stream), _ALMOST_ONE)
        # Zero marks an interval too remote or too narrow for float32.
        p = where(mass > 1e-3 * end + 1e-5, p, 0)
        coarse |= flags(p == 0)
        store(out, i, p)
    if coarse:
        for i in range(len(out)):
            if out[i] == 0:
                # An interval of one point makes the loop below return the exact draw.
                exact = _draw_exactly(stream, inputs[MEAN, i], inputs[LOWER, i], inputs[UPPER, i])
                inputs[LOWER, i] = inputs[UPPER, i] = exact
                out[i] = 0.5
    for i in range(0, len(out), WIDTH):
        mean, lower, upper = (
            load(inputs, (MEAN, i)),
            load(inputs, (LOWER, i)),
            load(inputs, (UPPER, i)),
        )
        offset = normal_quantile(load(out, i))
        x = where(lower - mean > mean - upper, mean - offset, mean + offset)
        store(out, i, minimum(maximum(x, lower), upper))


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
