"""A factor model, refitted to the polychoric correlations by diagonally weighted least squares."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpotrf, dpstrf
from scipy.sparse import csr_array, diags_array

from ordim.posterior.checks.sampling import Polychorics

MAX_PARAMETERS = 5000  # the normal equations are dense
MAX_STEPS = 60
TOLERANCE = 1e-4  # of a step's gain, for each unit of the discrepancy


@dataclass(frozen=True, eq=False)
class Structure:
    """A model of the items' correlations, at some values of its parameters."""

    parameters: np.ndarray
    implied: Callable[[np.ndarray], np.ndarray]  # item × item
    derivatives: Callable[[np.ndarray], Any]  # pair × parameter, in the order of np.triu_indices

    @classmethod
    def exploratory(cls, loadings: np.ndarray) -> "Structure":
        q, k = loadings.shape
        pairs = np.column_stack(np.triu_indices(q, 1))
        places = np.arange(q * k).reshape(q, k)[pairs].ravel()
        layout, shape = (places, 2 * k * np.arange(len(pairs) + 1)), (len(pairs), q * k)
        return cls(
            loadings.ravel(),
            lambda flat: flat.reshape(q, k) @ flat.reshape(q, k).T,
            lambda flat: csr_array((flat.reshape(q, k)[pairs[:, ::-1]].ravel(), *layout), shape),
        )

    @property
    def size(self) -> int:
        return len(self.parameters)

    def moved(self, step: np.ndarray) -> "Structure":
        return replace(self, parameters=self.parameters + step)

    def residuals(self, data: Polychorics) -> np.ndarray:
        return data.values - self.implied(self.parameters)[data.first, data.second]

    def misfit(self, data: Polychorics) -> np.ndarray:
        return self.residuals(data) / data.errors

    def jacobian(self, data: Polychorics) -> csr_array:
        """Of the known correlations, each in its standard errors."""
        rows = data.first * (2 * data.n_items - data.first - 3) // 2 + data.second - 1
        return diags_array(1 / data.errors) @ csr_array(self.derivatives(self.parameters))[rows]


def refit(structure: Structure, data: Polychorics) -> Structure:
    """Levenberg and Marquardt's method. Its damping also fixes an exploratory model's rotation."""
    misfit, damping = structure.misfit(data), 1e-4
    for _ in range(MAX_STEPS if structure.size else 0):
        jacobian, before = structure.jacobian(data), misfit @ misfit
        normal, gradient = (jacobian.T @ jacobian).toarray(), jacobian.T @ misfit
        diagonal = normal.diagonal().copy()
        while damping < 1e6:
            np.fill_diagonal(normal, diagonal + damping * diagonal.mean() + 1e-12)
            trial = structure.moved(cho_solve((dpotrf(normal)[0], False), gradient))
            if np.sum((left := trial.misfit(data)) ** 2) <= before:
                structure, misfit, damping = trial, left, max(damping / 10, 1e-8)
                break
            damping *= 10
        if before - misfit @ misfit < TOLERANCE * (before + 1):
            break
    return structure


def unexplained(structure: Structure, data: Polychorics) -> tuple[np.ndarray, int]:
    """The part of `data.root` that no change of parameters absorbs, and its degrees of freedom."""
    if not structure.size:
        return data.root, len(data.values)
    jacobian = structure.jacobian(data)
    normal = (jacobian.T @ jacobian).toarray()
    factor, order, rank, _ = dpstrf(normal, tol=1e-11 * normal.diagonal().max())
    if not rank:
        return data.root, len(data.values)
    basis = jacobian[:, order[:rank] - 1]
    absorbed = basis @ cho_solve((factor[:rank, :rank], False), basis.T @ data.root)
    return data.root - absorbed, len(data.values) - rank


def principal_axes(data: Polychorics, count: int) -> np.ndarray:
    """Loadings to start from."""
    matrix = data.square(data.values)
    communalities = np.abs(matrix).max(axis=1)
    for _ in range(4):
        values, vectors = np.linalg.eigh(matrix + np.diag(communalities))
        loadings = (vectors * np.sqrt(values.clip(0.01)))[:, ::-1][:, :count]
        communalities = np.sum(loadings**2, axis=1).clip(max=0.98)
    return loadings
