"""Do 90% intervals cover the truth, and does item fit flag what it should?

Run as `python -m benchmarks.calibration [PART ...]`. Simulation only: no figure depends on the
machine. Each ± is a Monte Carlo error.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.special import ndtri

import ordim
from benchmarks.timing import run_parts
from ordim.fitting import FitWarning
from ordim.model.confirmatory.generation import true_model
from ordim.model.likelihood import standardize
from ordim.model.responses import MISSING
from ordim.model.rotation import Rotated
from ordim.posterior.arranging import arrange
from ordim.posterior.traits import Traits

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
OBLIQUE = ((0.3, 5), (0.7, 5), (0.85, 5), (0.5, 2))  # the traits' correlation, and the categories
OBLIQUE_SEEDS = range(2000, 2200)
SHORT = {"iterations": 1000, "burn_in": 100, "thin": 3, "chains": 1}
MISFITS = ("peak", "floor", "careless", "spread")


def matched(data: ordim.Dataset, traits: Traits) -> Rotated:
    """The true traits. Which comes first, and which way it points, is a matter of naming."""
    truth = arrange(standardize(data.loadings, data.thresholds)[0])
    agreement = traits.loadings.to_numpy().T @ truth.pattern
    found, order = linear_sum_assignment(-np.abs(agreement))
    signs = np.sign(agreement[found, order])
    return Rotated(truth.pattern[:, order] * signs, truth.axes[:, order] * signs)


def inside(ends: tuple[pd.DataFrame, pd.DataFrame], truth: np.ndarray) -> np.ndarray:
    return ((ends[0] <= truth) & (ends[1] >= truth)).to_numpy()


def coverage(data: ordim.Dataset, fit: ordim.Fit) -> dict[str, float]:
    """The shares of true loadings and scores inside their intervals, and of items flagged."""
    traits = fit.rotate()
    truth = matched(data, traits)
    errors = np.abs(traits.scores - data.scores @ truth.axes)
    return {
        "loadings": inside(traits.loading_intervals, truth.pattern).mean(),
        "scores": np.mean(errors <= ndtri(0.95) * traits.score_sds),
        "flagged": fit.item_fit["flagged"].mean(),
    }


def oblique_coverage(data: ordim.Dataset, fit: ordim.Fit) -> dict[str, float]:
    """The same for the correlations and each kind of loading, where the structure is simple."""
    traits = fit.traits
    truth, pairs = matched(data, traits), np.triu_indices(fit.n_dimensions, 1)
    primary, covered = np.abs(truth.pattern) > 0.1, inside(traits.loading_intervals, truth.pattern)
    lower, upper = (end.to_numpy()[pairs] for end in traits.correlation_intervals)
    row = {
        "correlations": inside(traits.correlation_intervals, truth.correlations)[pairs].mean(),
        "their width": np.mean(upper - lower),
        "their bias": np.mean((traits.correlations.to_numpy() - truth.correlations)[pairs]),
        "primary loadings": covered[primary].mean(),
    }
    return row if fit.estimate.structure else row | {"other loadings": covered[~primary].mean()}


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


def described(rows: pd.DataFrame) -> str:
    return ", ".join(f"{name} {rows[name].mean():.3f} ± {rows[name].sem():.3f}" for name in rows)


def intervals() -> Iterator[str]:
    """The shares of loadings and scores that are covered, and of sound items that are flagged."""
    for name, design in DESIGNS.items():
        yield f"{name}: {described(calibration(design, REPLICATES))}"


def correlations() -> Iterator[str]:
    """The shares covered at 500 × 24 with three correlated traits, by one short chain."""
    for correlation, categories in OBLIQUE:
        rows: dict[str, list] = {"exploratory": [], "confirmatory": []}
        for seed in OBLIQUE_SEEDS:
            design = {"correlation": correlation, "categories": categories, **TYPICAL}
            data = ordim.simulate(500, 24, 3, seed, **design)
            asked = {"n_dimensions": 3}, {"model": true_model(data)}
            for own, settings in zip(rows.values(), asked, strict=True):
                fit = ordim.fit(data, seed=seed + 1000, **SHORT, **settings)
                own.append(oblique_coverage(data, fit))
        for kind, own in rows.items():
            yield f"{correlation}, {categories} categories, {kind}: {described(pd.DataFrame(own))}"


def misfits() -> Iterator[str]:
    """The share of planted misfits that are flagged, in the first design."""
    for misfit in MISFITS:
        yield f"{misfit}: {power(next(iter(DESIGNS.values())), misfit, REPLICATES):.0%}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", FitWarning)
    run_parts({part.__name__: part for part in (intervals, correlations, misfits)}, __doc__)
