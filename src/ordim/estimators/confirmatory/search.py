"""The left-out loadings and residual pairs that the answers ask for, under a spike-and-slab prior.

The model is made linear around its estimate, as for modification indices. A polychoric correlation
is taken to vary like that of two normal variables that have their categories' loss as added noise.
Terms enter one by one while one is likelier in the slab, each given those before it.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.confirmatory.model import FOUND, LOADING, PAIR, Model, normal_equations
from ordim.model.polychoric import polychoric

# SDs of a residual correlation or loading. The spike's width keeps trifles out of large samples.
SPIKE, SLAB = 0.03, 0.3
SHRUNK_SD = 0.1
EXPECTED = 1 / 8  # terms for each item, of either kind, before any is found
CANDIDATES = 300  # of either kind: those with the largest scores
LEAST_TOGETHER = 20
LARGEST = 0.99  # a linear step can overshoot


class Suggestions(NamedTuple):
    terms: np.ndarray  # as a `Model` has them, the likeliest first
    expected: np.ndarray  # the loading or residual correlation, with all of them freed
    errors: np.ndarray
    probabilities: np.ndarray  # of the slab, given the others


def suggest(model: Model, theta: np.ndarray, spectrum: Spectrum) -> Suggestions:
    n, q = spectrum.responses.shape
    implied, matrices = model.implied(theta), model.matrices(model.values(theta))
    known = (spectrum.together >= LEAST_TOGETHER) & np.outer(spectrum.varies, spectrum.varies)
    # A pair that meets less often than its items' numbers of answers suggest is noisier.
    answered = np.maximum(np.diag(spectrum.together), 1)
    trust = np.sqrt(np.minimum(spectrum.together * n / np.outer(answered, answered), 1))
    residuals = np.where(known, polychoric(spectrum.responses) - implied, 0) * trust
    np.fill_diagonal(residuals, 0)
    noise = 1 / np.maximum(spectrum.attenuation, 1e-3) ** 2 - 1
    weight = np.linalg.inv(implied + np.diag(noise))

    structure = matrices.pattern @ matrices.correlations
    terms, totals = _candidates(model, structure, weight, residuals, known)
    wider, p = model.plus(terms), model.n_parameters
    tangents = wider.tangents(np.append(theta, np.zeros(len(terms))))
    information, score = (n * part for part in normal_equations(tangents, weight, residuals))
    prior = np.where(model.shrunk, SHRUNK_SD**-2, 1e-6)
    solved = np.linalg.solve(information[:p, :p] + np.diag(prior), information[:p, p:])
    floor = 1e-3 * np.diag(information)[p:]  # a term with less left is not identified
    score = score[p:] - (score[:p] - prior * theta) @ solved
    information = information[p:, p:] - information[p:, :p] @ solved

    # From covariances to residual correlations.
    sds = np.sqrt(np.maximum(1 - np.sum(structure * matrices.pattern, axis=1), 0.02))
    units = np.where(terms[:, 0] == PAIR, sds[np.minimum(terms[:, 1], q - 1)] * sds[terms[:, 2]], 1)
    scaled = information * np.outer(units, units)
    chosen, values, errors, odds = _stepwise(
        terms, scaled, score * units, floor * units**2, totals, q
    )
    # Freeing a pair lowers its items' loadings, and so widens the residuals that it correlates.
    freed, values = model.plus(terms[chosen]), values * units[chosen]
    after = freed.values(np.append(theta - solved[:, chosen] @ values, values))
    new_units = freed.units(after)[len(model.terms) :]
    expected = np.clip(values / new_units, -LARGEST, LARGEST)
    return Suggestions(terms[chosen], expected, errors * units[chosen] / new_units, expit(odds))


def slab_log_odds(
    values: np.ndarray, variances: np.ndarray, found: Any, total: Any, q: int
) -> np.ndarray:
    """For normal estimates, where `found` others of `total` such terms are in the slab."""
    slab, spike = variances + SLAB**2, variances + SPIKE**2
    prior = (found + EXPECTED * q) / (total + EXPECTED * q)
    return np.log(prior) + (values**2 * (1 / spike - 1 / slab) + np.log(spike / slab)) / 2


def _candidates(
    model: Model,
    structure: np.ndarray,
    weight: np.ndarray,
    residuals: np.ndarray,
    known: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The terms worth a closer look, and for each how many of its kind are left out."""
    q = len(model.items)
    sides = np.hstack([np.eye(q), structure[:, : model.n_measured]])
    weighted = weight @ sides
    sizes = np.sum(sides * weighted, axis=0)
    scores = (weighted.T @ residuals @ weight) ** 2 / np.outer(sizes + 1e-12, sizes[:q])
    absent = np.vstack([np.triu(known, 1), np.tile(np.diag(known), (model.n_measured, 1))])
    _, left, right, _ = model.terms[np.isin(model.kinds, (LOADING, PAIR))].T
    absent[left, right] = absent[model.pairs[:, 1], model.pairs[:, 0]] = False
    terms, totals = [], []
    for kind, first, last in ((PAIR, 0, q), (LOADING, q, len(absent))):
        places = np.argwhere(absent[first:last]) + np.array([first, 0])
        best = places[np.argsort(-scores[tuple(places.T)], kind="stable")[:CANDIDATES]]
        terms += [(kind, *place, FOUND) for place in best]
        totals += [len(places)] * len(best)
    return np.array(terms, dtype=int).reshape(-1, 4), np.array(totals)


def _stepwise(
    terms: np.ndarray,
    information: np.ndarray,
    score: np.ndarray,
    floor: np.ndarray,
    totals: np.ndarray,
    q: int,
) -> tuple[np.ndarray, ...]:
    """The places of the chosen terms, the likeliest first, with their values, SEs and log odds."""

    def log_odds(at: np.ndarray, values: np.ndarray, variances: np.ndarray, own: int) -> np.ndarray:
        found = np.bincount(terms[chosen, 0], minlength=PAIR + 1)[terms[at, 0]] - own
        return slab_log_odds(values, variances, found, totals[at], q)

    chosen = np.zeros(0, dtype=int)
    left, pull = information.copy(), score.copy()
    while len(chosen) < q and (open_ := np.flatnonzero(np.diag(left) > floor)).size:
        variances = 1 / np.diag(left)[open_]
        odds = log_odds(open_, pull[open_] * variances, variances, 0)
        if odds.max() < 0:
            break
        best = open_[odds.argmax()]
        chosen = np.append(chosen, best)
        pull = pull - left[best] * pull[best] / left[best, best]
        left = left - np.outer(left[best], left[best]) / left[best, best]
    # A later term can explain an earlier one away.
    while True:
        covariance = np.linalg.inv(information[np.ix_(chosen, chosen)])
        values, variances = covariance @ score[chosen], np.diag(covariance)
        odds = log_odds(chosen, values, variances, 1)
        if not odds.size or odds.min() >= 0:
            break
        chosen = np.delete(chosen, odds.argmin())
    order = np.argsort(-odds, kind="stable")
    return chosen[order], values[order], np.sqrt(variances[order]), odds[order]
