"""Starting values: a few damped steps of least squares on the answers' correlations."""

import numpy as np

from ordim.estimators.confirmatory.signs import direction, own_terms
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.confirmatory.model import (
    CORRELATION,
    FIXED,
    LOADING,
    PATH,
    SHRUNK,
    Model,
    normal_equations,
)

STEPS, DAMPING, LARGEST = 12, 0.3, 0.9
TRIES = 500
RESTARTS, CLIMBS, SCATTER = 18, 25, 0.4
MOST_PARAMETERS = 250  # past this, restarts would cost as much as the chains
CLEAR_GAIN = 10  # in log-likelihood


def starting_values(model: Model, spectrum: Spectrum) -> np.ndarray:
    """A value for each term, such that the traits' correlations are positive definite."""
    observed = _observed(spectrum)
    values = _signed_loadings(model, observed)
    safe = _valid_correlations(model, values)
    theta, moving, identity = model.theta(safe), ~model.shrunk, np.eye(len(observed))
    for _ in range(STEPS):
        residuals = observed - model.implied(theta)
        information, score = normal_equations(model.tangents(theta), identity, residuals)
        damped = information[np.ix_(moving, moving)] + DAMPING * np.eye(moving.sum())
        theta[moving] += np.clip(np.linalg.solve(damped, score[moving]), -0.2, 0.2)
        theta = np.clip(theta, -LARGEST, LARGEST)
    values, among_traits = model.values(theta), np.isin(model.kinds, (PATH, CORRELATION))
    for _ in range(TRIES):
        if _least_eigenvalue(model, values) >= min(0.02, _least_eigenvalue(model, safe) / 2):
            break
        values = np.where(among_traits, 0.9 * values + 0.1 * safe, values)
    return values


def better_mode(model: Model, values: np.ndarray, spectrum: Spectrum) -> np.ndarray | None:
    """Values at a clearly higher mode than the one nearest those, if scattered loadings reach one.

    Only traits that share items can trade places, as in a bifactor model that fits badly.
    """
    stated = (model.kinds == LOADING) & (model.statuses != SHRUNK)
    shared = np.bincount(model.terms[stated, 2]).max() > 1
    if not shared or FIXED in model.statuses or model.n_parameters > MOST_PARAMETERS:
        return None
    starts = values + stated * np.random.default_rng(0).normal(0, SCATTER, (RESTARTS, len(values)))
    starts[1::3] -= stated * values  # some owe nothing to the given loadings
    first, *others = (_climb(model, start, spectrum) for start in (values, *starts))
    height, best = max(others, key=lambda each: each[0])
    return best if height > first[0] + CLEAR_GAIN else None


def _climb(model: Model, values: np.ndarray, spectrum: Spectrum) -> tuple[float, np.ndarray]:
    """Fisher scoring of the stated loadings, with the categories' loss taken as normal noise."""
    noise, loads = np.diag(np.maximum(spectrum.attenuation, 1e-3) ** -2 - 1), model.kinds == LOADING
    observed, height = _observed(spectrum), -np.inf
    np.fill_diagonal(observed, 1)
    moving = np.unique(model.places[loads & (model.statuses != SHRUNK)])
    theta = model.theta(values)
    theta[moving] = np.copysign(np.maximum(np.abs(theta[moving]), 0.15), theta[moving])  # 0 is flat
    for _ in range(CLIMBS):
        values = model.values(theta)
        explained = np.maximum(1 - model.unexplained(values), 0.95)
        values[loads] *= np.sqrt(0.95 / explained[model.terms[loads, 2]])
        theta = model.theta(values)
        implied = model.implied(theta)
        sizes, axes = np.linalg.eigh(implied + noise)
        if sizes[0] < 1e-3:
            return -np.inf, values
        weight = axes / sizes @ axes.T
        height = -np.log(sizes).sum() - np.sum(weight * (observed + noise))
        information, score = normal_equations(model.tangents(theta), weight, observed - implied)
        damped = information[np.ix_(moving, moving)] + DAMPING * np.eye(len(moving))
        theta[moving] += np.clip(np.linalg.solve(damped, score[moving]), -0.15, 0.15)
    return height * np.median(spectrum.together) / 2, model.values(model.theta(values))


def _observed(spectrum: Spectrum) -> np.ndarray:
    attenuation = spectrum.attenuation
    return np.clip(spectrum.correlations / np.outer(attenuation, attenuation), -1, 1)


def _signed_loadings(model: Model, observed: np.ndarray) -> np.ndarray:
    """Middling loadings, with the signs of each trait's first principal component."""
    q, k = len(model.items), len(model.traits)
    values, composites = np.zeros(len(model.terms)), np.eye(q, q + k)
    shared = np.bincount(model.terms[(model.kinds == LOADING) & (model.given != 0), 2], None, q + k)
    for trait, own in own_terms(model):
        below = composites[:, model.terms[own, 2]]
        axis = np.linalg.eigh(below.T @ observed @ below)[1][:, -1]
        axis *= direction(model, own, axis)
        composites[:, trait] = below @ axis
        values[own] = np.copysign(0.5, axis) / np.sqrt(np.maximum(shared[model.terms[own, 2]], 1))
    return model.values(model.theta(values))


def _valid_correlations(model: Model, values: np.ndarray) -> np.ndarray:
    """Those values, or others where fixed correlations leave no room for them."""
    rng, among_traits = np.random.default_rng(0), np.isin(model.kinds, (PATH, CORRELATION))
    for attempt in range(TRIES):
        step = rng.normal(0, 0.3 * 0.99**attempt, len(values)) * among_traits
        if _least_eigenvalue(model, values) > 0.02:
            break
        trial = model.values(model.theta(values + step))
        values = max(values, trial, key=lambda each: _least_eigenvalue(model, each))
    if _least_eigenvalue(model, values) < 1e-4:
        raise ValueError(
            "The model's fixed correlations and second-order loadings contradict each other: no "
            "correlation matrix of the traits has them all. Free one, or bring it nearer 0."
        )
    return values


def _least_eigenvalue(model: Model, values: np.ndarray) -> float:
    return float(np.linalg.eigvalsh(model.matrices(values).correlations)[0])
