"""A sparse factor model with correlated traits, for a correlation matrix: R ≈ ΛΦΛ' + Ψ.

Each item has a large loading on at most one column, and small ones on the rest. After Conti,
Frühwirth-Schnatter, Heckman and Piatek (2014), with the cross-loadings added.
"""

from typing import NamedTuple

import numpy as np

from ordim.kernels.jit import inline

LEVEL, SPREAD, CORRELATION = range(3)  # m, s and r: the places in `hyper`
# The places in `matrices`: T = Λ'A, W = A'RA, and the scores' covariance M = (Φ⁻¹ + T)⁻¹.
PRECISION, PROJECTED, COVARIANCE, WORK = range(4)


class StructurePrior(NamedTuple):
    level: float  # primary loadings are ±N(m, s²), with m > 0 normal around this
    level_sd: float
    spread: float  # s is log-normal around this
    cross: float  # each column's SD of cross-loadings is log-normal around this
    log_sd: float  # of both log-normals
    correlation_sd: float  # the traits' typical correlation r is half-normal
    most_correlation: float
    scatter: float  # each correlation is r + (1 − r) × this × Student's t with 4 df
    # A partition's log prior is Σ by_size[e, items of a column], for an evenness e of the sizes,
    by_size: np.ndarray
    by_count: np.ndarray  # plus by_count[e, columns with items, items with no column].


class Structure(NamedTuple):
    n: float
    observed: np.ndarray  # R: item × padded item, in float32
    attenuation: np.ndarray  # an item's loadings in R, over its true ones
    loadings: np.ndarray  # Λ, as in R: item × column
    uniqueness: np.ndarray  # ψ
    owners: np.ndarray  # each item's column; the number of columns stands for none
    signs: np.ndarray
    sizes: np.ndarray  # the items of each owner
    evenness: np.ndarray  # [e]
    correlations: np.ndarray  # Φ
    cross: np.ndarray
    hyper: np.ndarray
    weights: np.ndarray  # A' = Λ'Ψ⁻¹: column × padded item, in float32
    matrices: np.ndarray  # the three above, and scratch
    vectors: np.ndarray
    shared: np.ndarray
    choices: np.ndarray
    stream: np.ndarray


@inline
def inner(a: np.ndarray, b: np.ndarray) -> float:
    value = 0.0
    for i in range(len(a)):
        value += a[i] * b[i]
    return value


@inline
def quadratic(matrix: np.ndarray, vector: np.ndarray) -> float:
    value = 0.0
    for h in range(len(vector)):
        value += vector[h] * inner(matrix[h], vector)
    return value
