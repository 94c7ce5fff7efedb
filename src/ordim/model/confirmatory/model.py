"""A model's terms, and the correlations of the latent answers that their values imply.

Items and traits are numbered together, the items first. All have variance 1, so the values are
standardized: a `~~` holds a correlation, or a covariance of what the loadings leave over.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ordim.model.confirmatory.syntax import COVARIES, LOADS

LOADING, PATH, CORRELATION, PAIR = range(4)  # the kinds of term; a path is a second-order loading
OPERATORS = (LOADS, LOADS, COVARIES, COVARIES)
FREE, FIXED, TIED, SHRUNK, FOUND = range(5)
STATUSES = ("free", "fixed", "tied", "shrunk", "found")
LEAST_NOISE = 1e-4


class Matrices(NamedTuple):
    pattern: np.ndarray  # Λ: ... × item × trait
    paths: np.ndarray  # A: ... × trait × second-order trait
    covariances: np.ndarray  # Ψ: the traits' `~~` terms, with 1 on the diagonal

    @property
    def correlations(self) -> np.ndarray:
        """Φ."""
        eye = np.eye(self.paths.shape[-1], dtype=self.paths.dtype)
        return np.where(eye, 1, (eye + self.paths) @ self.covariances @ (eye + self.paths).mT)


class Tangents(NamedTuple):
    """Off its diagonal, the implied matrix has derivatives Σ weights[i] (u_i v_i' + v_i u_i')."""

    u: np.ndarray  # item × piece
    v: np.ndarray
    weights: np.ndarray  # piece × parameter


@dataclass(frozen=True, eq=False)
class Model:
    """`theta` holds the free parameters: one for each term that is not fixed, and for each tie."""

    items: tuple[str, ...]
    traits: tuple[str, ...]  # those with items come first
    terms: np.ndarray  # term × (kind, left, right, status)
    given: np.ndarray  # a fixed term's value, a tied one's sign, and a free one's vote on its sign

    @property
    def kinds(self) -> np.ndarray:
        return self.terms[:, 0]

    @property
    def statuses(self) -> np.ndarray:
        return self.terms[:, 3]

    @property
    def n_measured(self) -> int:
        return int(self.terms[self.kinds == LOADING, 1].max()) + 1 - len(self.items)

    @property
    def pairs(self) -> np.ndarray:
        return self.terms[self.kinds == PAIR, 1:3]

    @cached_property
    def places(self) -> np.ndarray:
        """Each term's place in `theta`, or −1."""
        seen: dict[tuple[int, ...], int] = {}
        places = np.full(len(self.terms), -1)
        for t, (kind, left, right, status) in enumerate(self.terms.tolist()):
            if status != FIXED:
                key = (kind, left) if status == TIED else (kind, left, right)
                places[t] = seen.setdefault(key, len(seen))
        return places

    @property
    def weights(self) -> np.ndarray:
        """What multiplies each term's parameter. A fixed term is this alone."""
        return np.where(np.isin(self.statuses, (FIXED, TIED)), self.given, 1.0)

    @property
    def n_parameters(self) -> int:
        return int(self.places.max(initial=-1)) + 1

    @property
    def shrunk(self) -> np.ndarray:
        """Which of `theta` are shrunk cross-loadings."""
        return np.isin(np.arange(self.n_parameters), self.places[self.statuses == SHRUNK])

    def label(self, term: int | np.integer) -> tuple[str, str, str]:
        kind, left, right, _ = self.terms[term]
        names = self.items + self.traits
        return names[left], OPERATORS[kind], names[right]

    def only(self, kept: np.ndarray) -> "Model":
        return replace(self, terms=self.terms[kept], given=self.given[kept])

    def plus(self, terms: np.ndarray) -> "Model":
        given = np.append(self.given, np.zeros(len(terms)))
        return replace(self, terms=np.concatenate([self.terms, terms]), given=given)

    def values(self, theta: np.ndarray) -> np.ndarray:
        """Every term's value. Leading axes may hold draws."""
        padded = np.concatenate([theta, np.ones((*theta.shape[:-1], 1))], axis=-1)
        return self.weights * padded[..., self.places]

    def theta(self, values: np.ndarray) -> np.ndarray:
        """The inverse of `values`, with the mean of any that are tied."""
        places = self.places[self.places >= 0]
        sums = np.bincount(places, (values * self.weights)[self.places >= 0])
        return sums / np.bincount(places)

    def matrices(self, values: np.ndarray) -> Matrices:
        """Leading axes of `values` may hold draws."""
        q, k = len(self.items), len(self.traits)

        def filled(kind: int, rows: int, first: int) -> np.ndarray:
            matrix, at = np.zeros((*values.shape[:-1], rows, k), values.dtype), self.kinds == kind
            matrix[..., self.terms[at, 2] - first, self.terms[at, 1] - q] = values[..., at]
            return matrix

        half = filled(CORRELATION, k, q)
        covariances = half + half.mT + np.eye(k, dtype=values.dtype)
        return Matrices(filled(LOADING, q, 0), filled(PATH, k, q), covariances)

    def unexplained(self, values: np.ndarray) -> np.ndarray:
        """The variance that the loadings leave of each item, and then of each trait."""
        matrices = self.matrices(values)
        loadings = np.concatenate([matrices.pattern, matrices.paths], axis=-2)
        return 1 - np.sum(loadings @ matrices.correlations * loadings, axis=-1)

    def units(self, values: np.ndarray) -> np.ndarray:
        """Over these, a `~~` is a correlation of what is unexplained, as in lavaan's std.all."""
        rest = np.maximum(self.unexplained(values), LEAST_NOISE)
        sizes = np.sqrt(rest[..., self.terms[:, 1]] * rest[..., self.terms[:, 2]])
        return np.where(np.isin(self.kinds, (CORRELATION, PAIR)), sizes, 1)

    def implied(self, theta: np.ndarray) -> np.ndarray:
        values = self.values(theta)
        matrices = self.matrices(values)
        implied = matrices.pattern @ matrices.correlations @ matrices.pattern.T
        for one, other in (self.pairs.T, self.pairs.T[::-1]):
            implied[one, other] += values[self.kinds == PAIR]
        np.fill_diagonal(implied, 1)
        return implied

    def tangents(self, theta: np.ndarray) -> Tangents:
        q, matrices = len(self.items), self.matrices(self.values(theta))
        pattern, units = matrices.pattern, np.eye(q)
        reach = np.eye(len(self.traits)) + matrices.paths
        structure, spread = pattern @ matrices.correlations, reach @ matrices.covariances
        pieces = []
        for t in np.flatnonzero(self.places >= 0):
            kind, left, right, _ = self.terms[t]
            h, g = left - q, right - q
            if kind == LOADING:
                pieces.append((t, units[right], structure[:, h]))
            elif kind == PAIR:
                pieces.append((t, units[left], units[right]))
            # What follows takes away the change in Φ's diagonal, which stays 1.
            elif kind == PATH:
                change = pattern @ spread[:, h] - pattern[:, g] * spread[g, h]
                pieces.append((t, pattern[:, g], change))
            else:
                pieces.append((t, pattern @ reach[:, h], pattern @ reach[:, g]))
                both = reach[:, h] * reach[:, g]
                pieces += [(t, pattern[:, f], -both[f] * pattern[:, f]) for f in both.nonzero()[0]]
        owners = np.array([piece[0] for piece in pieces], dtype=int)
        u, v = (np.reshape([piece[side] for piece in pieces], (-1, q)).T for side in (1, 2))
        weights = np.zeros((len(pieces), self.n_parameters))
        weights[np.arange(len(pieces)), self.places[owners]] = self.weights[owners]
        return Tangents(u, v, weights)

    def jacobian(self, theta: np.ndarray) -> np.ndarray:
        """Of the implied correlations, in the order of `numpy.triu_indices(q, 1)`."""
        (u, v, weights), (i, j) = self.tangents(theta), np.triu_indices(len(self.items), 1)
        return (u[i] * v[j] + v[i] * u[j]) @ weights


def normal_equations(
    tangents: Tangents, weight: np.ndarray, residuals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One respondent's information and score, by normal theory, with the items' variances free.

    `weight` is the inverse of the covariance matrix. The identity gives least squares.
    """
    u, v, weights = tangents
    wu, wv = weight @ u, weight @ v
    mixed = u.T @ wv
    information = (u.T @ wu) * (v.T @ wv) + mixed * mixed.T
    score = np.sum(wu * (residuals @ wv), axis=0)
    with_variances = 2 * wu * wv
    solved = np.linalg.solve(2 * weight**2, with_variances)
    information -= with_variances.T @ solved
    score -= np.diag(weight @ residuals @ weight) @ solved
    return weights.T @ information @ weights, score @ weights
