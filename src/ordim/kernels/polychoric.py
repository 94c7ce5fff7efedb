"""Maximum-likelihood correlations of pairs of ordinal items, given their thresholds."""

import math
from typing import Any

import numpy as np
from numba.extending import intrinsic

from ordim.kernels.jit import kernel, step

LIMIT = 0.99  # the series needs ever more terms as a correlation nears 1
_LOG_REMAINDER = math.log(1e-12)
TERMS = 4 + int(_LOG_REMAINDER / math.log(LIMIT))
_SMALLEST_PROBABILITY = 1e-13  # below this, the series is rounding error
_TOLERANCE = 1e-4  # on a Newton step, whose own error is about its square


@intrinsic
def _count_bits(typing_context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, values: builder.ctpop(values[0])


@kernel
def fit_pairs(
    chose: np.ndarray, series: np.ndarray, sizes: np.ndarray, table: np.ndarray, out: np.ndarray
) -> None:
    """Fill `out` off its diagonal. `table` is scratch, as large as any contingency table.

    `chose[item, category]` holds a bit for each respondent, and `series[item, category]` the
    Hermite coefficients of the category's interval.
    """
    for j in range(len(sizes)):
        for k in range(j):
            pair = table[: sizes[j], : sizes[k]]
            _cross_tabulate(chose[j], chose[k], pair)
            out[j, k] = out[k, j] = _correlation(pair, series[j], series[k])


@step
def _cross_tabulate(first: np.ndarray, second: np.ndarray, table: np.ndarray) -> None:
    for a in range(table.shape[0]):
        for b in range(table.shape[1]):
            count = np.uint64(0)
            for word in range(first.shape[1]):
                count += _count_bits(first[a, word] & second[b, word])  # type: ignore[call-arg]
            table[a, b] = count


@step
def _correlation(table: np.ndarray, first: np.ndarray, second: np.ndarray) -> float:
    """Newton's method from 0, with bisection wherever a step would leave the bracket."""
    concordant, discordant = _has_concordant_pair(table), _has_concordant_pair(table[::-1])
    if not (concordant or discordant):
        return 0.0
    if concordant != discordant:
        # The maximum would lie at ±1, so the likelier empty corner against it gets half a count.
        top, bottom = (table.shape[1] - 1, 0) if concordant else (0, table.shape[1] - 1)
        if table[0, top] == 0 and (
            table[-1, bottom] > 0
            or first[0, 0] * second[top, 0] >= first[len(table) - 1, 0] * second[bottom, 0]
        ):
            table[0, top] = 0.5
        else:
            table[-1, bottom] = 0.5

    rho, low, high = 0.0, -LIMIT, LIMIT
    while high - low > _TOLERANCE**2:
        slope, curvature = _derivatives(table, first, second, rho)
        low, high = (rho, high) if slope > 0 else (low, rho)
        move = -slope / curvature
        if curvature < 0 and low <= rho + move <= high:
            rho += move
            if abs(move) < _TOLERANCE * (1 - abs(rho)):
                break
        else:
            rho = (low + high) / 2
    return rho


@step
def _has_concordant_pair(table: np.ndarray) -> bool:
    """Whether someone answered higher than someone else on both items."""
    lowest_before = lowest = table.shape[1]
    for a in range(table.shape[0]):
        for b in range(table.shape[1]):
            if table[a, b] > 0:
                if b > lowest_before:
                    return True
                lowest = min(lowest, b)
        lowest_before = lowest
    return False


@step
def _derivatives(
    table: np.ndarray, first: np.ndarray, second: np.ndarray, rho: float
) -> tuple[float, float]:
    """The log-likelihood's slope and curvature. Each cell's probability is a power series in ρ."""
    terms = min(3 + int(_LOG_REMAINDER / np.log(abs(rho))), TERMS)
    slope = curvature = 0.0
    for a in range(table.shape[0]):
        for b in range(table.shape[1]):
            if table[a, b] == 0:
                continue
            value = rise = half_bend = 0.0
            for m in range(terms - 1, -1, -1):
                half_bend = half_bend * rho + rise
                rise = rise * rho + value
                value = value * rho + first[a, m] * second[b, m]
            if value < _SMALLEST_PROBABILITY:
                return -rho, 0.0  # an observed cell is all but impossible: turn back
            inverse = 1 / value
            slope += table[a, b] * rise * inverse
            curvature += table[a, b] * (2 * half_bend - rise * rise * inverse) * inverse
    return slope, curvature
