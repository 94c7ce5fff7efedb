"""exp, log, Φ and Φ⁻¹ on vectors, as minimax fits with no branches and no library calls.

Each is good to a few parts in a million, which is near what float32 holds.
"""

from typing import Any

from ordim.kernels.jit import inline
from ordim.kernels.simd.lanes import bits_of, floats_of, minimum, sqrt, to_floats, where

_ROUNDER = 1.5 * 2**23  # adding it leaves the nearest integer in a float32's low bits
_ROOT_HALF = 0x3F3504F3  # the bits of √½
_ONE = 0x3F800000


@inline
def exp2(x: Any) -> Any:
    """2^x, for |x| < 126."""
    rounded = x + _ROUNDER
    f = x - (rounded - _ROUNDER)
    power = 0.0555071329 + f * (0.0096755421 + f * 0.0013276468)
    power = 1.0000000717 + f * (0.693146967 + f * (0.2402211971 + f * power))
    return floats_of(bits_of(power) + (bits_of(rounded) << 23))


@inline
def log2(x: Any) -> Any:
    """For positive, normal x."""
    moved = bits_of(x) + (_ONE - _ROOT_HALF)
    f = floats_of(((moved << 9) >> 9) + _ROOT_HALF) - 1
    ratio = -0.3590162164 + f * (0.2967794038 + f * (-0.2722478241 + f * 0.1716196027))
    ratio = 1.4426986205 + f * (-0.7213740815 + f * (0.4805122759 + f * ratio))
    return f * ratio + (to_floats(moved >> 23) - 127)


@inline
def normal_tail(x: Any) -> Any:
    """Φ(−x), for x ≥ 0. It stays at 1.3e-12 past 7, and its error grows to 2e-4 from 4 to there."""
    x = minimum(x, 7)
    power = -5.0358240384e-5 + x * (1.6602825446e-5 + x * (-1.623264112e-6 + x * 5.9059068722e-8))
    power = -5.3052378133e-2 + x * (7.7070956775e-3 + x * (-5.3793195219e-4 + x * power))
    return exp2(-0.99999901517 + x * (-1.1511427728 + x * (-0.45897342328 + x * power)))


@inline
def normal_quantile(p: Any) -> Any:
    """Φ⁻¹(p), for 1e-13 < p < 1."""
    t = sqrt(0 - log2(minimum(p, 1 - p)))
    top = 4.7390594603 + t * (2.793859775 + t * -7.0939761245e-4)
    top = -3.0093867689 + t * (-4.5228186981 + t * top)
    distance = top / (1 + t * (4.3190302448 + t * 2.355552132))
    return where(p < 0.5, 0 - distance, distance)
