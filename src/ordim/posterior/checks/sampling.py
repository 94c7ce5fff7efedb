"""The sampling covariance of polychoric correlations (Muthén, 1984), with missing answers.

Each respondent has an influence on each correlation, through its table and through the two items'
thresholds. The covariance is the sum of the influences' products.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.linalg.lapack import dpstrf
from scipy.special import ndtr, ndtri

from ordim.model.responses import MISSING, Responses

EXACT_PAIRS = 800  # past this, the covariance is represented by random probes
PROBES = 128
FAR = 9.0  # stands in for an infinite threshold
TINY = 1e-12
_NODES, _WEIGHTS = leggauss(16)


@dataclass(frozen=True, eq=False)
class Polychorics:
    """The known correlations, one for each pair of items `first` < `second`."""

    n: int  # respondents who answered anything
    n_items: int
    first: np.ndarray
    second: np.ndarray
    values: np.ndarray
    errors: np.ndarray  # standard errors
    root: np.ndarray  # pair × column: root @ root.T is the correlation matrix of their errors
    exact: bool  # if not, the columns are independent probes, and that holds on average
    squares: float  # that matrix's sum of squares, which a few large eigenvalues hide from probes

    def square(self, values: np.ndarray, fill: float = 0.0) -> np.ndarray:
        """A value for each pair, as a symmetric matrix."""
        matrix = np.full((self.n_items, self.n_items), fill)
        matrix[self.first, self.second] = matrix[self.second, self.first] = values
        return matrix


def sample_polychorics(responses: Responses, matrix: np.ndarray) -> Polychorics:
    """`matrix` holds the answers' polychoric correlations, and NaN for those to leave out."""
    q = responses.n_items
    codes = responses.codes[(responses.codes != MISSING).any(axis=1)]
    counts = responses.counts()
    below = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0))) / counts.sum(axis=1)[:, None].clip(1)
    cuts = ndtri(below).clip(-FAR, FAR)
    width = counts.shape[1] + 1  # the last place is for a missing answer
    places = np.ascontiguousarray(codes.T % width, dtype=np.int32)
    # How each answer moves each cumulative share: item × cut × answer.
    moves = np.tri(width, width, -1) - below[:, :, None]
    moves[:, :, -1] = 0
    moves /= counts.sum(axis=1).clip(1)[:, None, None]

    first, second = np.nonzero(np.triu(~np.isnan(matrix)))
    exact = len(first) <= EXACT_PAIRS
    rng = np.random.default_rng(0)
    signs = 2 * rng.integers(2, size=(len(codes), 0 if exact else PROBES)) - 1
    probes = (signs / np.sqrt(PROBES)).astype(np.float32)
    chosen = rng.permutation(len(first)) < EXACT_PAIRS  # all, or a sample
    errors, root = np.empty(len(first)), np.empty((len(first), probes.shape[1]))
    kept = [np.empty((0, len(codes)), dtype=np.float32)]
    for j in np.unique(first):
        rows = first == j
        others = second[rows]
        cells = places[others] + width * places[j] + width**2 * np.arange(len(others))[:, None]
        tables = np.bincount(cells.ravel(), minlength=len(others) * width**2)
        tables = tables.reshape(-1, width, width)
        pair = (cuts[j], cuts[others]), (moves[j], moves[others])
        influences = _influences(tables[:, :-1, :-1], matrix[j, others], *pair)
        errors[rows] = np.sqrt(np.sum(tables * influences**2, axis=(1, 2))).clip(TINY)
        standardized = (influences / errors[rows, None, None]).astype(np.float32).take(cells)
        root[rows] = standardized @ probes
        kept.append(standardized[chosen[rows]])
    sample = np.concatenate(kept)
    overlaps, size, pairs = (sample @ sample.T).astype(float), len(sample), len(first)
    squares = pairs + (np.sum(overlaps**2) - size) * pairs * (pairs - 1) / max(size**2 - size, 1)
    if exact and size:
        factor, order, rank, _ = dpstrf(overlaps, tol=1e-6, lower=True)
        root = np.tril(factor)[np.argsort(order), :rank]
    values = matrix[first, second]
    return Polychorics(len(codes), q, first, second, values, errors, root, exact, squares)


def _influences(
    tables: np.ndarray,
    correlations: np.ndarray,
    cuts: tuple[np.ndarray, np.ndarray],
    moves: tuple[np.ndarray, np.ndarray],
) -> np.ndarray:
    """A respondent's influence by cell, for one item with each of several others."""
    x, y, rho = cuts[0][None, :, None], cuts[1][:, None, :], correlations[:, None, None]
    spread = np.sqrt(1 - rho**2)
    mass = _cells(_bivariate_excess(x, y, rho) + ndtr(x) * ndtr(y)).clip(TINY)
    scores = _cells(_kernel(x, y, rho) / spread) / mass
    weights = tables * scores / mass
    # Σ score × ∂log(mass)/∂share, for each item's cumulative shares.
    by_row = -np.diff(weights, axis=1, prepend=0, append=0)
    by_row = np.sum(by_row * np.diff(ndtr((y - rho * x) / spread), axis=2), axis=2)
    by_column = -np.diff(weights, axis=2, prepend=0, append=0)
    by_column = np.sum(by_column * np.diff(ndtr((x - rho * y) / spread), axis=1), axis=1)
    influences = np.zeros((len(tables), *moves[0].shape))
    influences[:, :-1, :-1] = scores
    influences -= (by_row @ moves[0])[:, :, None] + by_column[:, None] @ moves[1]
    return influences / np.sum(tables * scores**2, axis=(1, 2), keepdims=True).clip(TINY)


def _kernel(x: np.ndarray, y: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """The bivariate normal density, times √(1 − ρ²)."""
    return np.exp(np.maximum((rho * x * y - (x**2 + y**2) / 2) / (1 - rho**2), -200)) / (2 * np.pi)


def _bivariate_excess(x: np.ndarray, y: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Φ₂(x, y; ρ) − Φ(x)Φ(y): the density, integrated over the correlation's arcsine."""
    half = np.arcsin(rho) / 2
    terms = zip(_NODES, _WEIGHTS, strict=True)
    return half * sum(weight * _kernel(x, y, np.sin(half * (1 + node))) for node, weight in terms)


def _cells(corners: np.ndarray) -> np.ndarray:
    return np.diff(np.diff(corners, axis=1), axis=2)
