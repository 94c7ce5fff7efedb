"""Rank-normalized split R-hat and bulk effective sample size (Vehtari and others, 2021).

Written for all quantities at once: a library that takes them one by one would cost more than the
sampling does.
"""

import numpy as np
from scipy.special import ndtri

RHAT_LIMIT = 1.05
ESS_FLOOR = 50
_AT_ONCE = 512  # quantities, to bound the memory


def rhat_and_ess(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For continuous draws, chain × draw × quantity. NaN where a chain has under 8 draws."""
    half, count = draws.shape[1] // 2, draws.shape[2]
    rhat, ess = np.full(count, np.nan), np.full(count, np.nan)
    for start in range(0, count if half >= 4 else 0, _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        halves = np.concatenate([draws[:, :half, part], draws[:, -half:, part]])
        rhat[part], ess[part] = _diagnose(_normal_scores(halves.transpose(2, 0, 1)))
    return rhat, ess


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    flat = draws.reshape(len(draws), -1)
    size = flat.shape[1]
    quantiles = ndtri((np.arange(size) + 5 / 8) / (size + 1 / 4))
    scores = np.empty(flat.shape)
    np.put_along_axis(scores, flat.argsort(axis=1), quantiles[None], axis=1)
    return scores.reshape(draws.shape)


def _diagnose(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    _, chains, length = draws.shape
    means = draws.mean(axis=2, keepdims=True)
    size = 1 << (2 * length - 1).bit_length()
    spectrum = np.fft.rfft(draws - means, size)
    power = np.mean(spectrum.real**2 + spectrum.imag**2, axis=1)
    covariance = np.fft.irfft(power, size)[:, : length - length % 2] / length
    within = covariance[:, :1] * length / (length - 1)
    pooled = covariance[:, :1] + means.var(axis=1, ddof=1)
    correlation = 1 - (within - covariance) / pooled
    correlation[:, 0] = 1
    # Geyer's rule: sum pairs of lags while they stay positive, and never let them rise.
    pairs = np.minimum.accumulate(correlation[:, ::2] + correlation[:, 1::2], axis=1)
    time = np.maximum(2 * np.maximum(pairs, 0).sum(axis=1) - 1, 1 / np.log10(chains * length))
    return np.sqrt(pooled / within)[:, 0], chains * length / time
