"""The graded response log-likelihood and its derivatives, for either link, far into the tails.

Respondents run along the last axis, padded with missing answers. `thresholds` is item × threshold,
with UNBOUNDED past an item's last. An answer has the probability F(b) − F(a), where a and b are its
lower and upper thresholds less z'β. "Information" is minus the second derivative of its log.
"""

import math
from typing import Any

import numpy as np

from ordim.kernels.jit import inline, kernel, step
from ordim.kernels.simd.algebra import dot
from ordim.kernels.simd.lanes import (
    WIDTH,
    absolute,
    load,
    maximum,
    minimum,
    splat,
    store,
    total,
    where,
)
from ordim.kernels.simd.special import exp2, log2

UNBOUNDED = 1e6  # finite, so that no infinity meets another
SCRATCH_ROWS = 6
_LOWER_PULL, _UPPER_PULL, _LOWER_WEIGHT, _UPPER_WEIGHT, _PRODUCT, _WEIGHTED = range(SCRATCH_ROWS)

_LOG_2 = math.log(2)
_DENSITY_AT_0 = 1 / math.sqrt(2 * math.pi)
_LEAST_MASS = 1e-9  # of a category too narrow for float32


@kernel
def sum_log_probabilities(
    codes: np.ndarray,
    logit: bool,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    scores: np.ndarray,
    out: np.ndarray,
) -> None:
    """out[m, i] = log P(respondent i's answers | scores[m, :, i])"""
    for i in range(0, codes.shape[1], WIDTH):
        for m in range(len(scores)):
            point, running = scores[m], splat(0)
            for j in range(len(codes)):
                running += _answer(codes, logit, loadings, thresholds, point, j, i)[0]
            store(out, (m, i), running)


@kernel
def sum_over_draws(
    codes: np.ndarray,
    logit: bool,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    scores: np.ndarray,
    out: np.ndarray,
) -> None:
    """out[:, j, i] = Σp, Σ log p and Σ (log p)² of an answer, over the parameters' first axis."""
    for i in range(0, codes.shape[1], WIDTH):
        for j in range(len(codes)):
            plain = logs = squares = splat(0)
            for m in range(len(scores)):
                log_p = _answer(codes, logit, loadings[m], thresholds[m], scores[m], j, i)[0]
                plain += exp2(maximum(log_p * (1 / _LOG_2), -120))
                logs += log_p
                squares += log_p * log_p
            store(out, (0, j, i), plain)
            store(out, (1, j, i), logs)
            store(out, (2, j, i), squares)


@kernel
def differentiate_predictors(
    codes: np.ndarray,
    logit: bool,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    scores: np.ndarray,
    out: np.ndarray,
) -> None:
    """out[:, j, i] = an answer's log p, with its slope and its information in z'β."""
    for j in range(len(codes)):
        for i in range(0, codes.shape[1], WIDTH):
            log_p, lower_pull, upper_pull, lower_weight, upper_weight = _answer(
                codes, logit, loadings, thresholds, scores, j, i
            )
            store(out, (0, j, i), log_p)
            store(out, (1, j, i), lower_pull - upper_pull)
            store(out, (2, j, i), maximum(lower_weight + upper_weight, 0))


@kernel
def differentiate_items(
    codes: np.ndarray,
    logit: bool,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    scores: np.ndarray,
    scratch: np.ndarray,
    gradient: np.ndarray,
    information: np.ndarray,
) -> None:
    """Each item's derivatives in its loadings, then its thresholds. `information` starts at 0."""
    for j in range(len(codes)):
        for i in range(0, codes.shape[1], WIDTH):
            _, lower_pull, upper_pull, lower_weight, upper_weight = _answer(
                codes, logit, loadings, thresholds, scores, j, i
            )
            store(scratch, (_LOWER_PULL, i), lower_pull)
            store(scratch, (_UPPER_PULL, i), upper_pull)
            store(scratch, (_LOWER_WEIGHT, i), lower_weight)
            store(scratch, (_UPPER_WEIGHT, i), upper_weight)
            store(scratch, (_PRODUCT, i), lower_pull * upper_pull)
        _sum_for_loadings(scores, scratch, gradient[j], information[j])
        _sum_for_thresholds(codes[j], scores, scratch, gradient[j], information[j])


@step
def _sum_for_loadings(
    scores: np.ndarray, scratch: np.ndarray, gradient: np.ndarray, information: np.ndarray
) -> None:
    for h in range(len(scores)):
        slope = splat(0)
        for i in range(0, scores.shape[1], WIDTH):
            z = load(scores, (h, i))
            slope += z * (load(scratch, (_LOWER_PULL, i)) - load(scratch, (_UPPER_PULL, i)))
            weight = load(scratch, (_LOWER_WEIGHT, i)) + load(scratch, (_UPPER_WEIGHT, i))
            store(scratch, (_WEIGHTED, i), z * weight)
        gradient[h] = total(slope)
        for g in range(h + 1):
            information[h, g] = information[g, h] = dot(scratch[_WEIGHTED], scores[g])


@step
def _sum_for_thresholds(
    codes: np.ndarray,
    scores: np.ndarray,
    scratch: np.ndarray,
    gradient: np.ndarray,
    information: np.ndarray,
) -> None:
    k, previous = len(scores), 0.0
    for at in range(k, len(gradient)):
        slope = weights = products = splat(0)
        for i in range(0, len(codes), WIDTH):
            below, above = load(codes, i) == at - k, load(codes, i) == at - k + 1
            slope += where(below, load(scratch, (_UPPER_PULL, i)), 0)
            slope -= where(above, load(scratch, (_LOWER_PULL, i)), 0)
            products += where(above, load(scratch, (_PRODUCT, i)), 0)
            weight = where(below, load(scratch, (_UPPER_WEIGHT, i)), 0)
            weight = where(above, load(scratch, (_LOWER_WEIGHT, i)), weight)
            weights += weight
            store(scratch, (_WEIGHTED, i), weight)
        gradient[at] = total(slope)
        information[at, at] = total(weights) + previous + total(products)
        if at > k:
            information[at, at - 1] = information[at - 1, at] = -previous
        previous = total(products)
        for h in range(k):
            information[at, h] = information[h, at] = -dot(scratch[_WEIGHTED], scores[h])


@inline
def _answer(
    codes: np.ndarray,
    logit: bool,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    scores: np.ndarray,
    j: int,
    i: int,
) -> tuple[Any, ...]:
    """`_interval` for the answers to item j, from respondent i on."""
    code, category, predictor = load(codes, (j, i)), splat(0), splat(0)
    lower, upper = splat(-UNBOUNDED), splat(UNBOUNDED)
    for t in range(thresholds.shape[1]):
        threshold = thresholds[np.uintp(j), np.uintp(t)]
        upper = where(code == category, threshold, upper)
        category += 1
        lower = where(code == category, threshold, lower)
    for h in range(len(scores)):
        predictor += loadings[np.uintp(j), np.uintp(h)] * load(scores, (h, i))
    return _interval(lower - predictor, upper - predictor, logit)


@inline
def _interval(a: Any, b: Any, logit: bool) -> tuple[Any, ...]:
    """log p; the pulls f(a)/p and f(b)/p; and the information between each end and a shift."""
    # Reflect into the lower tail, and keep the factor that would underflow there as a logarithm.
    far, near = minimum(a, 0 - b), minimum(b, 0 - a)
    far_power, far_tail, far_density, far_decay = _tail(0 - far, logit)
    power, tail, density, decay = _tail(absolute(near), logit)
    remote, fall = near < 0, _small_power(far_power - power)
    unit = where(remote, 1, _small_power(power))
    mass = where(remote, tail - fall * far_tail, 1 - unit * (tail + fall * far_tail))
    mass = maximum(mass, _LEAST_MASS)
    log_p = _LOG_2 * (log2(mass) + where(remote, power, 0))

    pull, far_pull = unit / mass * density, unit / mass * fall * far_density
    weight = pull * (pull - far_pull + where(remote, 0 - decay, decay))
    far_weight = far_pull * (far_pull - pull + far_decay)
    reflected = a + b > 0
    return (
        log_p,
        where(reflected, pull, far_pull),
        where(reflected, far_pull, pull),
        where(reflected, weight, far_weight),
        where(reflected, far_weight, weight),
    )


@inline
def _tail(x: Any, logit: bool) -> tuple[Any, ...]:
    """For x ≥ 0: a power of 2; F(−x) and f(x) as multiples of it; and −f'(x)/f(x)."""
    if logit:
        power = x * (-1 / _LOG_2)
        below = 1 / (1 + _small_power(power))
        return power, below, below * below, 2 * below - 1
    t = 1 / (1 + 0.28 * x)  # Mills' ratio is nearly a polynomial in t: within 2e-7 of itself
    ratio = -0.00798138 + t * (0.094496022 + t * (-0.095025068 + t * 0.025117784))
    ratio = 0.103098269 + t * (0.083498272 + t * (0.073392974 + t * ratio))
    ratio = t * (0.111703861 + t * (0.111699287 + t * ratio))
    return x * x * (-0.5 / _LOG_2), ratio, splat(_DENSITY_AT_0), x


@inline
def _small_power(x: Any) -> Any:
    """2^x for x ≤ 0, cut to 0 before its products can become slow subnormal numbers."""
    return where(x < -28, 0, exp2(maximum(x, -28)))
