"""Running chains until they converge, by the diagnostics of Vehtari and others (2021).

R-hat is the larger of its rank-normalized and its folded split version, and the effective sample
size is the bulk's. They are written for all quantities at once: a library that takes them one by
one would cost more than the sampling does.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import fft
from scipy.special import ndtri

from ordim.estimators.mcmc.chains import Chain, Observer, Runner, Schedule


class Standard(NamedTuple):
    rhat_limit: float
    ess_floor: int

    def is_met(self, rhat: np.ndarray, ess: np.ndarray) -> bool:
        return bool(rhat.max() <= self.rhat_limit and ess.min() >= self.ess_floor)


STANDARDS = {"strict": Standard(1.01, 400), "quick": Standard(1.05, 50)}
MORE_DRAWS, MOST_DRAWS = 250, 1000  # in each chain: between two checks, and before it is thinned
_SUSPECTS = 8
_AT_ONCE = 512  # quantities, to bound the memory


def standard_of(convergence: str) -> Standard:
    if not isinstance(convergence, str) or convergence not in STANDARDS:
        raise ValueError(f"convergence must be 'strict' or 'quick', not {convergence!r}.")
    return STANDARDS[convergence]


def run_to_convergence(
    chains: list[Chain],
    watched: Callable[[], np.ndarray],
    runner: Runner,
    schedule: Schedule,
    limit: int,
    standard: Standard,
    observer: Observer | None = None,
) -> dict[str, Any]:
    """Run the schedule, and on toward `limit` sweeps until `watched()` meets the standard.

    Returns an `Estimate`'s `converged`, `diagnostics` and `warnings`.
    """
    made, thin = schedule.iterations, schedule.thin
    runner.run(chains, schedule.burn_in, made - schedule.burn_in, thin, observer)
    while True:
        draws = watched()
        full = draws.shape[1] >= MOST_DRAWS
        thin *= 2 if full else 1
        last = made + MORE_DRAWS * thin > limit
        if last or standard.is_met(*rhat_and_ess(_suspects(draws))):
            rhat, ess = rhat_and_ess(draws)
            if (converged := standard.is_met(rhat, ess)) or last:
                break
        for chain in chains if full else ():
            chain.averages.halve()
        runner.run(chains, 0, MORE_DRAWS * thin, thin, observer)
        made += MORE_DRAWS * thin
    diagnostics = {
        "rhat_max": float(rhat.max()),
        "ess_min": float(ess.min()),
        "ess_median": float(np.median(ess)),
        "iterations": int(made),
        "chains": int(schedule.chains),
        "max_iterations": int(limit),
        **standard._asdict(),
    }
    warnings = () if converged else (_shortfall(made, rhat.max(), ess.min(), standard),)
    return {"converged": converged, "diagnostics": diagnostics, "warnings": warnings}


def _suspects(draws: np.ndarray) -> np.ndarray:
    """The quantities likeliest to fail, which spare most checks the ranking of all the others."""
    _, length, count = draws.shape
    if count <= 4 * _SUSPECTS or length < 8:
        return draws[:, :, :1]
    parts = np.concatenate([draws[:, : length // 2], draws[:, -(length // 2) :]])
    variances = draws.var(axis=(0, 1))
    between, steps = parts.mean(axis=1).var(axis=0), np.diff(draws, axis=1).var(axis=(0, 1))
    apart, slow = (np.argsort(x / variances)[:_SUSPECTS] for x in (-between, steps))
    return draws[:, :, np.union1d(apart, slow)]


def _shortfall(sweeps: int, rhat: float, ess: float, standard: Standard) -> str:
    quick = STANDARDS["quick"]
    usable = rhat <= quick.rhat_limit and ess >= quick.ess_floor
    # Rounded away from the limits, so that a miss never reads as a hit.
    return (
        f"The chains had not converged after {sweeps:,} sweeps (largest R-hat "
        f"{np.ceil(rhat * 1000) / 1000:.3f}, least effective sample size {np.floor(ess):.0f}, "
        f"where the aims are {standard.rhat_limit} and {standard.ess_floor}). "
        + (
            "The estimates can be used, but the ends of some intervals are rough. "
            if usable
            else ""
        )
        + "Ask for more iterations."
    )


def rhat_and_ess(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For continuous draws, chain × draw × quantity. NaN where a chain has under 8 draws."""
    half, count = draws.shape[1] // 2, draws.shape[2]
    rhat, ess = np.full(count, np.nan), np.full(count, np.nan)
    for start in range(0, count if half >= 4 else 0, _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        halves = np.concatenate([draws[:, :half, part], draws[:, -half:, part]])
        halves = np.ascontiguousarray(halves.transpose(2, 0, 1))
        bulk, medians = _normal_scores(halves)
        # Folding shows chains that agree in their centres and differ in their spread.
        folded, _ = _normal_scores(np.abs(halves - medians[:, None, None]))
        rhat[part], ess[part] = np.maximum(_rhat(bulk), _rhat(folded)), _ess(bulk)
    return rhat, ess


def _normal_scores(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With the medians, which the same sort gives. The number of draws is even."""
    flat = draws.reshape(len(draws), -1)
    size, order = flat.shape[1], flat.argsort(axis=1)
    quantiles = ndtri((np.arange(size) + 5 / 8) / (size + 1 / 4))
    scores = np.empty(flat.shape, dtype=draws.dtype if draws.dtype == np.float32 else float)
    np.put_along_axis(scores, order, quantiles[None], axis=1)
    middle = np.take_along_axis(flat, order[:, size // 2 - 1 : size // 2 + 1], axis=1)
    return scores.reshape(draws.shape), middle.mean(axis=1)


def _rhat(draws: np.ndarray) -> np.ndarray:
    length = draws.shape[2]
    within = draws.var(axis=2, ddof=1).mean(axis=1)
    return np.sqrt((length - 1) / length + draws.mean(axis=2).var(axis=1, ddof=1) / within)


def _ess(draws: np.ndarray) -> np.ndarray:
    _, chains, length = draws.shape
    means = draws.mean(axis=2, keepdims=True)
    size = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(draws - means, size)
    power = np.mean(spectrum.real**2 + spectrum.imag**2, axis=1)
    covariance = fft.irfft(power, size)[:, : length - length % 2] / length
    within = covariance[:, :1] * length / (length - 1)
    pooled = covariance[:, :1] + means.var(axis=1, ddof=1)
    correlation = 1 - (within - covariance) / pooled
    correlation[:, 0] = 1
    # Geyer's rule: sum pairs of lags while they stay positive, and never let them rise.
    pairs = np.minimum.accumulate(correlation[:, ::2] + correlation[:, 1::2], axis=1)
    time = np.maximum(2 * np.maximum(pairs, 0).sum(axis=1) - 1, 1 / np.log10(chains * length))
    return chains * length / time
