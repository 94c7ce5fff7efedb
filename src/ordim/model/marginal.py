"""Each respondent's scores, and likelihood with the scores integrated out, given the items.

The integrals are adaptive: a fixed rule is centred on the respondent's posterior mode, and scaled
by the curvature there. Nothing is random, and no respondent's result depends on the others'.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from ordim.model.vectorized import Likelihood

POINTS = 512
BLOCK = 256  # respondents at a time, which bounds the memory
RADII = 6
MAX_STEPS = 200
TOLERANCE = 1e-5  # of what a Newton step expects to gain
ROUNDING = 1e-5  # relative, in a single-precision log-likelihood


class ScorePosteriors(NamedTuple):
    """What `score_posteriors` returns.

    Attributes:
        means: The scores' posterior means, respondent × k.
        covariances: Their posterior covariances, respondent × k × k.
        log_likelihoods: The log probability of each respondent's answers.

    Examples:
        >>> import ordim
        >>> from ordim.model.marginal import score_posteriors
        >>> data = ordim.simulate(n=50, q=12, k0=2, seed=1)
        >>> parts = score_posteriors(data.responses.codes, data.loadings, data.thresholds)
        >>> [part.shape for part in parts]
        [(50, 2), (50, 2, 2), (50,)]
    """

    means: np.ndarray
    covariances: np.ndarray
    log_likelihoods: np.ndarray


def score_posteriors(
    codes: np.ndarray,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    link: str = "probit",
    points: int = POINTS,
) -> ScorePosteriors:
    """Integrate over each respondent's scores, under a standard normal prior.

    Args:
        codes: As in `Responses.codes`: respondent × item, from 0, with −1 for a missing answer.
        loadings: Item × k, on uncorrelated axes and the link's own scale.
        thresholds: Item × threshold, NaN past an item's last.
        link: "probit" or "logit".
        points: About how many times to evaluate each respondent's likelihood.

    Returns:
        `ScorePosteriors`: the scores' `means` and `covariances`, and the `log_likelihoods`, whose
        sum is the marginal log-likelihood.

    Raises:
        ValueError: If the link is unknown.

    Examples:
        >>> import ordim
        >>> from ordim.model.marginal import score_posteriors
        >>> data = ordim.simulate(n=50, q=12, k0=2, seed=1)
        >>> true = score_posteriors(data.responses.codes, data.loadings, data.thresholds)
        >>> wrong = score_posteriors(data.responses.codes, data.loadings, data.thresholds + 1)
        >>> bool(true.log_likelihoods.sum() > wrong.log_likelihoods.sum())
        True
    """
    n, k = len(codes), loadings.shape[1]
    result = ScorePosteriors(np.empty((n, k)), np.empty((n, k, k)), np.empty(n))
    for start in range(0, n, BLOCK):
        rows = slice(start, start + BLOCK)
        parts = _integrate(codes[rows], loadings, thresholds, link, points)
        for whole, part in zip(result, parts, strict=True):
            whole[rows] = part
    return result


def score_modes(
    codes: np.ndarray,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    link: str = "probit",
    prior_variance: float = 1.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Find each respondent's most probable scores, by Newton's method.

    Args:
        codes: As in `Responses.codes`: respondent × item, from 0, with −1 for a missing answer.
        loadings: Item × k, on uncorrelated axes and the link's own scale.
        thresholds: Item × threshold, NaN past an item's last.
        link: "probit" or "logit".
        prior_variance: Of the scores' normal prior. A large one approaches maximum likelihood.

    Returns:
        The posterior modes, respondent × k, and the inverse of the posterior's information there,
        respondent × k × k.

    Raises:
        ValueError: If the link is unknown.

    Examples:
        >>> import ordim
        >>> from ordim.model.marginal import score_modes
        >>> data = ordim.simulate(n=50, q=12, k0=2, seed=1)
        >>> modes, covariances = score_modes(data.responses.codes, data.loadings, data.thresholds)
        >>> modes.shape, covariances.shape
        ((50, 2), (50, 2, 2))
    """
    n, k = len(codes), loadings.shape[1]
    modes, covariances = np.empty((n, k)), np.empty((n, k, k))
    for start in range(0, n, BLOCK):
        rows = slice(start, start + BLOCK)
        modes[rows], precisions = _climb(codes[rows], loadings, thresholds, link, prior_variance)
        covariances[rows] = np.linalg.inv(precisions)
    return modes, covariances


def _climb(
    codes: np.ndarray, loadings: np.ndarray, thresholds: np.ndarray, link: str, variance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Newton's method with step halving, which suffices as the posterior is log-concave."""
    n, k = len(codes), loadings.shape[1]
    modes, steps, precisions = np.zeros((n, k)), np.zeros((n, k)), np.empty((n, k, k))
    heights, climbing = np.full(n, -np.inf), np.arange(n)
    for _ in range(MAX_STEPS):
        trial = modes[climbing] + steps[climbing]
        likelihood = Likelihood(codes[climbing], link)
        height, gradient, information = likelihood.score_derivatives(loadings, thresholds, trial.T)
        height -= np.sum(trial**2, axis=1) / (2 * variance)
        gradient -= trial / variance
        information += np.eye(k) / variance
        newton = np.linalg.solve(information, gradient[..., None])[..., 0]

        rose = height >= heights[climbing] - ROUNDING * (1 + np.abs(height))
        moved = climbing[rose]
        modes[moved], heights[moved] = trial[rose], height[rose]
        precisions[moved] = information[rose]
        steps[climbing] = np.where(rose[:, None], newton, steps[climbing] / 2)
        climbing = climbing[~rose | (np.sum(gradient * newton, axis=1) > TOLERANCE)]
        if not climbing.size:
            break
    return modes + steps, precisions


def _integrate(
    codes: np.ndarray, loadings: np.ndarray, thresholds: np.ndarray, link: str, points: int
) -> ScorePosteriors:
    n, k = len(codes), loadings.shape[1]
    nodes, log_weights = _normal_rule(k, points)
    modes, covariances = score_modes(codes, loadings, thresholds, link)
    roots = np.linalg.cholesky(covariances)
    scores = nodes.astype(np.float32) @ roots.T.reshape(k, k * n).astype(np.float32)
    scores = scores.reshape(len(nodes), k, n) + modes.T.astype(np.float32)

    terms = Likelihood(codes, link).by_respondent(loadings, thresholds, scores)
    terms = terms - np.einsum("mkn,mkn->mn", scores, scores) / 2
    peaks = terms.max(axis=0)
    factors = np.exp(log_weights + np.sum(nodes**2, axis=1) / 2)
    weights = np.exp(terms - peaks).T * factors
    mass = weights.sum(axis=1)
    weights /= mass[:, None]

    centres = (weights @ nodes)[..., None]
    squares = weights @ (nodes[:, :, None] * nodes[:, None, :]).reshape(len(nodes), k * k)
    return ScorePosteriors(
        modes + (roots @ centres)[..., 0],
        roots @ (squares.reshape(n, k, k) - centres @ centres.mT) @ roots.mT,
        peaks + np.log(mass) + np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1),
    )


@cache
def _normal_rule(k: int, points: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and log weights for an expectation under N(0, I) in k dimensions."""
    side = min(round(points ** (1 / max(k, 1))), 41)
    if side >= 5 or k <= 1:
        nodes, weights = special.roots_hermitenorm(side)
        grid = np.array(list(product(range(side), repeat=k)), dtype=int)
        return nodes[grid], np.log(weights / weights.sum())[grid].sum(axis=1)
    # A grid would be too coarse. Instead (Genz and Monahan, 1999): Gauss-Laguerre radii, each with
    # both ends of the axes of some arbitrary frames, and more frames where the radius weighs more.
    half_squares, weights = special.roots_genlaguerre(RADII, k / 2 - 1)
    weights /= weights.sum()
    frames = np.ceil(points / (2 * k) * np.sqrt(weights) / np.sqrt(weights).sum()).astype(int)
    axes = np.linalg.qr(np.random.default_rng(0).standard_normal((frames.sum(), k, k))).Q
    radii = np.sqrt(2 * half_squares).repeat(frames)[:, None, None]
    nodes = (radii * np.concatenate([axes, -axes], axis=1)).reshape(-1, k)
    return nodes, np.log(weights / (2 * k * frames)).repeat(2 * k * frames)
