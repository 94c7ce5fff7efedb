"""One item's step in the sparse model.

Given the other items, it is a regression on their scores, with residual variance ψ + λ'Mλ. That
makes its column, its sign and its loadings one exact draw.
"""

import math

from ordim.kernels.jit import step
from ordim.kernels.simd.algebra import cholesky, dots, invert
from ordim.kernels.simd.random import categorical, gamma, normal
from ordim.kernels.sparse.state import (
    COVARIANCE,
    LEVEL,
    PROJECTED,
    SPREAD,
    WORK,
    Structure,
    StructurePrior,
    inner,
    quadratic,
)

LEAST_UNIQUENESS, MOST_UNIQUENESS = 0.03, 2.0  # ψ is uniform between these

_DESIGN, _POSTERIOR = WORK + 1, WORK + 2  # places in `matrices`
_TARGET, _MEAN, _DRAWN, _PULLED = range(4)  # places in `vectors`


@step
def draw_item(s: Structure, prior: StructurePrior, j: int) -> None:
    k, m, row, drawn = len(s.cross), s.matrices[COVARIANCE], s.loadings[j], s.vectors[_DRAWN]
    dots(s.weights, k, s.observed[j], s.shared)
    for h in range(k):
        s.shared[h] -= s.observed[j, j] * s.weights[h, j]
    _include(s, j, -1.0)
    s.sizes[s.owners[j]] -= 1
    variance = s.uniqueness[j] + quadratic(m, row)

    _regress(s, s.attenuation[j], s.n / variance)
    owner, sign = _choose_column(s, prior, s.attenuation[j])
    _draw_loadings(s, s.attenuation[j], owner, sign)
    if LEAST_UNIQUENESS < variance - quadratic(m, drawn) < MOST_UNIQUENESS:
        s.owners[j], s.signs[j] = owner, sign
        for h in range(k):
            row[h] = drawn[h]

    explained = quadratic(m, row)
    residual = s.observed[j, j] - 2 * inner(row, s.vectors[_TARGET])
    residual += quadratic(s.matrices[_DESIGN], row)
    proposed = s.n * residual / 2 / gamma(s.stream, s.n / 2 - 1)
    if LEAST_UNIQUENESS < proposed - explained < MOST_UNIQUENESS:
        variance = proposed
    s.uniqueness[j] = variance - explained
    for h in range(k):
        s.weights[h, j] = row[h] / s.uniqueness[j]
    s.sizes[s.owners[j]] += 1
    _include(s, j, 1.0)


@step
def _include(s: Structure, j: int, sign: float) -> None:
    """Add item j to M and W, or take it out. `shared` is A'R_j over the other items."""
    k, m, w, pulled = (
        len(s.cross),
        s.matrices[COVARIANCE],
        s.matrices[PROJECTED],
        s.vectors[_PULLED],
    )
    for h in range(k):
        pulled[h] = inner(m[h], s.loadings[j])
    factor = sign / (s.uniqueness[j] + sign * inner(pulled, s.loadings[j]))
    for h in range(k):
        own, reach = (
            sign * s.weights[h, j],
            sign * (s.shared[h] + s.observed[j, j] * s.weights[h, j]),
        )
        for g in range(k):
            m[h, g] -= factor * pulled[h] * pulled[g]
            w[h, g] += own * s.shared[g] + reach * s.weights[g, j]


@step
def _regress(s: Structure, attenuation: float, weight: float) -> None:
    """The loadings' posterior mean and covariance if the item had no column of its own."""
    k, m, work = len(s.cross), s.matrices[COVARIANCE], s.matrices[WORK]
    design, posterior, target = s.matrices[_DESIGN], s.matrices[_POSTERIOR], s.vectors[_TARGET]
    for h in range(k):
        target[h] = inner(m[h], s.shared)
        for g in range(k):
            work[h, g] = inner(m[h], s.matrices[PROJECTED, g])
        for g in range(h + 1):
            design[h, g] = design[g, h] = inner(work[h], m[g])
            posterior[h, g] = posterior[g, h] = design[h, g] * weight
        posterior[h, h] += 1 / (attenuation * s.cross[h]) ** 2
    invert(posterior, k)
    for h in range(k):
        s.vectors[_MEAN, h] = inner(posterior[h], target) * weight


@step
def _choose_column(s: Structure, prior: StructurePrior, attenuation: float) -> tuple[int, int]:
    """Each choice swaps the prior of one loading, so its weight is an integral in one dimension."""
    k, unassigned, occupied = len(s.cross), s.sizes[-1], 0
    by_size, by_count = prior.by_size[s.evenness[0]], prior.by_count[s.evenness[0]]
    level, wide = attenuation * s.hyper[LEVEL], (attenuation * s.hyper[SPREAD]) ** 2
    for h in range(k):
        occupied += s.sizes[h] > 0
    for h in range(k):
        mean, variance = s.vectors[_MEAN, h], s.matrices[_POSTERIOR, h, h]
        narrow, size = (attenuation * s.cross[h]) ** 2, s.sizes[h]
        precision = 1 / variance - 1 / narrow + 1 / wide
        base = math.log(narrow / (4 * wide * precision * variance)) / 2
        base -= (mean * mean / variance + level * level / wide) / 2
        base += by_size[size + 1] - by_size[size]
        base += by_count[occupied + (size == 0), unassigned]
        s.choices[2 * h] = base + (mean / variance + level / wide) ** 2 / (2 * precision)
        s.choices[2 * h + 1] = base + (mean / variance - level / wide) ** 2 / (2 * precision)
    s.choices[2 * k] = by_count[occupied, unassigned + 1]
    choice = categorical(s.stream, s.choices, 2 * k + 1)
    return choice // 2, 1 - 2 * (choice % 2)


@step
def _draw_loadings(s: Structure, attenuation: float, owner: int, sign: int) -> None:
    """Draw as if with no column; then redraw the primary loading, and let the others follow."""
    k, posterior, factor = len(s.cross), s.matrices[_POSTERIOR], s.matrices[WORK]
    mean, drawn = s.vectors[_MEAN], s.vectors[_DRAWN]
    for h in range(k):
        drawn[h] = normal(s.stream)
        for g in range(h + 1):
            factor[h, g] = posterior[h, g]
    cholesky(factor, k)
    for h in range(k - 1, -1, -1):
        drawn[h] = mean[h] + inner(factor[h, : h + 1], drawn)
    if owner < k:
        variance, wide = posterior[owner, owner], (attenuation * s.hyper[SPREAD]) ** 2
        precision = 1 / variance - 1 / (attenuation * s.cross[owner]) ** 2 + 1 / wide
        linear = mean[owner] / variance + sign * attenuation * s.hyper[LEVEL] / wide
        change = (linear + normal(s.stream) * math.sqrt(precision)) / precision - drawn[owner]
        for h in range(k):
            drawn[h] += change * posterior[owner, h] / variance
