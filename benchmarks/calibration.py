"""Do 90% intervals cover the truth, and does item fit flag what it should?

Run as `python -m benchmarks.calibration`. Simulation only: no figure depends on the machine.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.special import ndtri

import ordim
from ordim.model.likelihood import standardize
from ordim.model.responses import MISSING
from ordim.posterior.traits import arrange

REPLICATES = 40
TYPICAL = {"standardized": True, "loadings": (0.5, 0.8), "threshold_range": 2.0}
DESIGNS = {
    "1000 × 30, 3 correlated traits": {"n": 1000, "q": 30, "k0": 3, "correlation": 0.3, **TYPICAL},
    "500 × 40, 3 traits, the paper's": {"n": 500, "q": 40, "k0": 3},
    "200 × 40, 4 traits, the paper's": {"n": 200, "q": 40, "k0": 4},
    "500 × 20, 2 traits, 2 and 7 categories, 20% missing": {
        **{"n": 500, "q": 20, "k0": 2, "categories": [2, 7], "missing": 0.2},
        **TYPICAL,
    },
    "2000 × 5, 1 trait, binary": {"n": 2000, "q": 5, "k0": 1, "categories": 2, **TYPICAL},
}
MISFITS = ("peak", "floor", "careless", "spread")


def coverage(data: ordim.Dataset, fit: ordim.Fit) -> dict[str, float]:
    """The shares of true loadings and scores inside their intervals, and of items flagged."""
    traits = fit.rotate()
    truth = arrange(standardize(data.loadings, data.thresholds)[0])
    # Which trait comes first, and which way it points, is a matter of naming.
    agreement = traits.loadings.to_numpy().T @ truth.pattern
    found, order = linear_sum_assignment(-np.abs(agreement))
    signs = np.sign(agreement[found, order])
    loadings, scores = truth.pattern[:, order] * signs, data.scores @ truth.axes[:, order] * signs
    lower, upper = traits.loading_intervals
    return {
        "loadings": np.mean((lower <= loadings) & (upper >= loadings)),
        "scores": np.mean(np.abs(traits.scores - scores) <= ndtri(0.95) * traits.score_sds),
        "flagged": fit.item_fit["flagged"].mean(),
    }


def plant(data: ordim.Dataset, misfit: str, seed: int) -> ordim.Responses:
    """The answers, with the first item's drawn again from a model that is not the fitted one."""
    rng = np.random.default_rng(seed)
    slope = np.linalg.norm(data.loadings[0])
    trait = data.scores @ data.loadings[0] / slope
    noise = rng.standard_normal(len(trait))
    careless = rng.random(len(trait)) < 0.25
    latent = {
        "peak": slope * (1 - np.abs(trait - 0.75)) + noise,  # falls again past a point
        "floor": 2 * slope * (np.maximum(trait, 0) - 0.4) + noise,  # flat below the mean
        "careless": np.where(careless, rng.uniform(-3, 3, len(trait)), slope * trait + noise),
        "spread": slope * trait + noise * np.exp(0.3 * trait),  # noisier at the high end
    }[misfit]
    codes = data.responses.codes.copy()
    answers = np.sum(latent[:, None] > data.thresholds[0], axis=1)
    codes[:, 0] = np.where(codes[:, 0] == MISSING, MISSING, answers)
    return replace(data.responses, codes=codes)


def calibration(design: dict, replicates: int) -> pd.DataFrame:
    """A row of `coverage` for each replicate."""
    rows = []
    for seed in range(replicates):
        data = ordim.simulate(**design, seed=seed)
        fit = ordim.fit(data.responses, n_dimensions=design["k0"], seed=replicates + seed)
        rows.append(coverage(data, fit))
    return pd.DataFrame(rows)


def power(design: dict, misfit: str, replicates: int) -> float:
    """The share of planted misfits that are flagged."""
    flagged = []
    for seed in range(replicates):
        responses = plant(ordim.simulate(**design, seed=seed), misfit, replicates + seed)
        fit = ordim.fit(responses, n_dimensions=design["k0"], seed=2 * replicates + seed)
        flagged.append(fit.item_fit["flagged"].iloc[0])
    return np.mean(flagged)


def main() -> None:
    print(f"{REPLICATES} replicates each, with Monte Carlo errors")
    for name, design in DESIGNS.items():
        rows = calibration(design, REPLICATES)
        figures = [f"{key} {rows[key].mean():.1%} ± {rows[key].sem():.1%}" for key in rows]
        print(f"{name}: {', '.join(figures)}")
    name, design = next(iter(DESIGNS.items()))
    for misfit in MISFITS:
        print(f"{name}, planted {misfit}: flagged {power(design, misfit, REPLICATES):.0%}")


if __name__ == "__main__":
    main()
