"""From latent answers to the categories that respondents tick, with their response styles."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Styles:
    acquiescence: float = 0.0  # the SD of a leaning to agree, over that of a latent answer
    extreme: float = 0.0  # the SD of the log of a factor that stretches a respondent's answers
    guessing: float = 0.0  # the chance that an answer is in the top category, whatever the trait
    careless: float = 0.0  # the share of respondents who answer at random
    straight_liners: float = 0.0  # the share who give one answer throughout


def answer(
    rng: np.random.Generator,
    latent: np.ndarray,
    sds: np.ndarray,
    thresholds: np.ndarray,
    reverse: np.ndarray,
    styles: Styles,
) -> np.ndarray:
    """Codes from 0, as they are once the items that are worded in `reverse` have been recoded.

    A style that is switched off draws no random number.
    """
    (n, q), top = latent.shape, np.sum(~np.isnan(thresholds), axis=1)
    if styles.acquiescence:
        leaning = rng.normal(0, styles.acquiescence, (n, 1))
        latent = latent + leaning * np.where(reverse, -sds, sds)
    if styles.extreme:
        middle = np.nanmean(thresholds, axis=1)
        latent = middle + (latent - middle) * rng.lognormal(0, styles.extreme, (n, 1))
    codes = np.zeros((n, q), dtype=np.int8)
    for threshold in thresholds.T:
        codes += latent > threshold
    if styles.guessing:
        codes = np.where(rng.random((n, q)) < styles.guessing, top, codes)
    if styles.careless:
        rows = np.flatnonzero(rng.random(n) < styles.careless)
        codes[rows] = rng.integers(top + 1, size=(len(rows), q))
    if styles.straight_liners:
        rows = np.flatnonzero(rng.random(n) < styles.straight_liners)
        codes[rows] = turned((rng.random((len(rows), 1)) * (top + 1)).astype(int), top, reverse)
    return codes.astype(np.int8)


def turned(codes: np.ndarray, top: np.ndarray, reverse: np.ndarray) -> np.ndarray:
    return np.where(reverse, top - codes, codes)


def skewed(normal: np.ndarray, strength: float) -> np.ndarray:
    """Standard normal values made log-normal with this log SD, then given mean 0 and SD 1."""
    if not strength:
        return normal
    return np.expm1(strength * normal - strength**2 / 2) / np.sqrt(np.expm1(strength**2))
