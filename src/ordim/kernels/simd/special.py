"""exp, log, Φ and Φ⁻¹ on vectors, as minimax fits with no branches and no library calls.

Each is good to a few parts in a million, which is near what float32 holds.
"""

from typing import Any

from ordim.kernels.jit import inline
from ordim.kernels.simd.lanes import bits_of, floats_of, minimum, polynomial, to_floats

_ROUNDER = 1.5 * 2**23  # adding it leaves the nearest integer in a float32's low bits
_ROOT_HALF = 0x3F3504F3  # the bits of √½
_ONE, _MANTISSA = 0x3F800000, 0x007FFFFF

_EXP2 = (1.0000000717, 0.693146967, 0.2402211971, 0.0555071329, 0.0096755421, 0.0013276468)
_LOG2 = (
    1.4426986205,
    -0.7213740815,
    0.4805122759,
    -0.3590162164,
    0.2967794038,
    -0.2722478241,
    0.1716196027,
)
# Ratios of polynomials: the 16th root of Φ(−x), and Φ⁻¹(p) / (2p − 1) in w = −log2 4p(1 − p).
_TAIL_TOP = (0.9576033293, 0.02307048481, -2.33326286e-3, -1.929790757e-3, 1.286898025e-4)
_TAIL_BOTTOM = (1.0, 0.07396162777, 0.01989050686, 1.685456463e-3, 6.302430111e-5, 2.306139327e-5)
_QUANTILE_TOP = (1.2533188, 0.33589551, 0.048288393, 4.6129186e-3, 2.959747e-4, 4.611775e-6)
_QUANTILE_BOTTOM = (1.0, 0.086562234, 0.016523515, 1.043026e-3, 4.3352211e-5, 1.4433417e-7)


@inline
def exp2(x: Any) -> Any:
    """2^x, for |x| < 126."""
    rounded = x + _ROUNDER
    power = polynomial(x - (rounded - _ROUNDER), _EXP2)
    return floats_of(bits_of(power) + (bits_of(rounded) << 23))


@inline
def log2(x: Any) -> Any:
    """For positive, normal x."""
    moved = bits_of(x) + (_ONE - _ROOT_HALF)
    f = floats_of((moved & _MANTISSA) + _ROOT_HALF) - 1
    return f * polynomial(f, _LOG2) + (to_floats(moved >> 23) - 127)


@inline
def normal_tail(x: Any) -> Any:
    """Φ(−x), for x ≥ 0. It stays at 1.3e-12 past 7, and its error grows to 3e-4 from 4 to there."""
    x = minimum(x, 7)
    root = polynomial(x, _TAIL_TOP) / polynomial(x, _TAIL_BOTTOM)
    root *= root
    root *= root
    root *= root
    return root * root


@inline
def normal_quantile(p: Any) -> Any:
    """Φ⁻¹(p), for 1e-13 < p < 1."""
    return quantile_given(p, remoteness(p))


@inline
def remoteness(p: Any) -> Any:
    """The w of Giles (2011), in which the quantile is smooth from the centre to the tails."""
    return -2 - log2(p * (1 - p))


@inline
def quantile_given(p: Any, w: Any) -> Any:
    return (2 * p - 1) * polynomial(w, _QUANTILE_TOP) / polynomial(w, _QUANTILE_BOTTOM)
