"""Random numbers. A stream is an array: xoshiro128+ in each lane, and SplitMix64 for scalars."""

import math
from typing import Any

import numpy as np

from ordim.kernels.jit import inline, step
from ordim.kernels.simd.lanes import WIDTH, load, store, to_floats
from ordim.kernels.simd.special import normal_quantile

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_SHIFT = np.uint64(30), np.uint64(27), np.uint64(31), np.uint64(12)


def new_streams(rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.integers(1, 2**64, (count, 5, WIDTH // 2), dtype=np.uint64)


@inline
def open_lanes(stream: np.ndarray) -> Any:
    """The lanes' generators as a value, which a loop can keep in registers until `close_lanes`."""
    return load(stream, (0, 0)), load(stream, (1, 0)), load(stream, (2, 0)), load(stream, (3, 0))


@inline
def close_lanes(stream: np.ndarray, words: Any) -> None:
    store(stream, (0, 0), words[0])
    store(stream, (1, 0), words[1])
    store(stream, (2, 0), words[2])
    store(stream, (3, 0), words[3])


@inline
def uniform_lanes(words: Any) -> tuple[Any, Any]:
    """Floats strictly inside (0, 1), and the next words.

    They lie on a grid of 2⁻²³, so a normal made from one ends at 5.3 SD.
    """
    a, b, c, d = words
    drawn = to_floats((a + d) >> 9) * 2.0**-23 + 2.0**-24
    c, d = c ^ a, d ^ b
    return drawn, (a ^ d, b ^ c, c ^ (b << 9), (d << 11) | (d >> 21))


@inline
def normal_lanes(stream: np.ndarray) -> Any:
    drawn, words = uniform_lanes(open_lanes(stream))
    close_lanes(stream, words)
    return normal_quantile(drawn)


@step
def uniform(stream: np.ndarray) -> float:
    """Strictly inside (0, 1)."""
    word = stream[4, 0] + _GOLDEN
    stream[4, 0] = word
    word = (word ^ (word >> _SHIFT[0])) * _MIX[0]
    word = (word ^ (word >> _SHIFT[1])) * _MIX[1]
    return (float(np.int64((word ^ (word >> _SHIFT[2])) >> _SHIFT[3])) + 0.5) * 2.0**-52


@step
def normal(stream: np.ndarray) -> float:
    """Leva's (1992) ratio of uniforms, whose quadratic bounds nearly always spare the log."""
    while True:
        u = uniform(stream)
        v = 1.7156 * (uniform(stream) - 0.5)
        x, y = u - 0.449871, abs(v) + 0.386595
        bound = x * x + y * (0.196 * y - 0.25472 * x)
        if bound < 0.27597 or (bound < 0.27846 and v * v < -4 * u * u * math.log(u)):
            return v / u


@step
def gamma(stream: np.ndarray, shape: float) -> float:
    """With rate 1, by Marsaglia and Tsang (2000)."""
    boost = 1.0
    if shape < 1:
        boost = uniform(stream) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        x = normal(stream)
        root = 1 + c * x
        if root > 0:
            v, u, square = root * root * root, uniform(stream), x * x
            if u < 1 - 0.0331 * square * square:
                return boost * d * v
            if math.log(u) < square / 2 + d * (1 - v + math.log(v)):
                return boost * d * v


@step
def beta(stream: np.ndarray, a: float, b: float) -> float:
    first = gamma(stream, a)
    return first / (first + gamma(stream, b))


@step
def logistic(stream: np.ndarray) -> float:
    u = uniform(stream)
    return math.log(u / (1 - u))


@step
def logistic_log_density(x: float) -> float:
    return -abs(x) - 2 * math.log1p(math.exp(-abs(x)))


@step
def von_mises(stream: np.ndarray, concentration: float) -> float:
    """An angle around 0, by Best and Fisher (1979)."""
    if not concentration > 1e-6:
        return math.pi * (2 * uniform(stream) - 1)
    r = (1 + math.sqrt(1 + 4 * concentration * concentration)) / (2 * concentration)
    while True:
        angle = math.pi * (2 * uniform(stream) - 1)
        f = (1 + r * math.cos(angle)) / (r + math.cos(angle))
        c = concentration * (r - f)
        if not math.log(c / uniform(stream)) + 1 < c:
            return math.copysign(math.acos(max(-1.0, min(1.0, f))), angle)


@step
def categorical(stream: np.ndarray, log_weights: np.ndarray, size: int) -> int:
    """An index below `size`. The weights are overwritten."""
    peak, running = -np.inf, 0.0
    for i in range(size):
        peak = max(peak, log_weights[i])
    for i in range(size):
        running += math.exp(log_weights[i] - peak)
        log_weights[i] = running
    target = running * uniform(stream)
    for i in range(size - 1):
        if target < log_weights[i]:
            return i
    return size - 1


@step
def accepts(stream: np.ndarray, log_ratio: float) -> bool:
    """The Metropolis test. NaN is refused."""
    return log_ratio >= 0 or math.log(uniform(stream)) < log_ratio
