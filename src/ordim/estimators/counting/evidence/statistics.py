"""What speaks for and against each count: named statistics of its factor solutions."""

import math
from dataclasses import dataclass

import numpy as np

from ordim.estimators.counting.evidence.correlations import Correlations, descending_eigen
from ordim.estimators.counting.evidence.partitions import second_opinions
from ordim.estimators.counting.evidence.solutions import TINY, Solutions, diagonal, largest, solve

SALIENT = 0.32  # a loading that explains a tenth of its item's variance
SPARE = 2  # counts tried beyond the dimensions that stand out from noise
USUAL = 7  # and at least these, since weak traits can form clusters without standing out
_AT_ONCE = 10  # counts solved in one stack

Statistics = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Evidence:
    """Row k is for k traits. The last is there only to be compared with the one before."""

    by_count: np.ndarray  # count × statistic
    names: tuple[str, ...]
    overall: np.ndarray
    clusters: np.ndarray  # count × item
    leftover: np.ndarray  # count × item: the largest dimension that the clusters leave out

    def statistic(self, name: str) -> np.ndarray:
        return self.by_count[:, self.names.index(name)]


def gather(data: Correlations) -> Evidence:
    q = len(data.matrix)
    most = max(1, min(max(data.above_noise + SPARE, min(USUAL, q // 3)), q // 2))
    counts = np.arange(1, most + 2)
    parts, clusters, leftover = [], [np.full((1, q), -1)], [np.zeros((1, q))]
    for start in range(0, len(counts), _AT_ONCE):
        solved = solve(data, counts[start : start + _AT_ONCE])
        misfit, largest_left = _misfit(data, solved)
        parts.append(_rotated(data, solved) | _clusters(data, solved) | misfit)
        clusters.append(solved.members.argmax(axis=2))
        leftover.append(largest_left)
    named = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for model in ("free", "clustered"):
        gain = np.diff(named.pop(f"{model} likelihood"), prepend=0) / q
        named[f"{model} gain"] = np.arcsinh(gain * 300)
        named[f"{model} gain over noise"] = np.arcsinh(gain * data.n * 2)
    named |= _scree(data, counts) | second_opinions(data, np.concatenate(clusters[1:]))
    by_count = np.pad(np.column_stack(list(named.values())), ((1, 0), (0, 0)))
    return Evidence(
        by_count, tuple(named), _overall(data), np.concatenate(clusters), np.concatenate(leftover)
    )


def _overall(data: Correlations) -> np.ndarray:
    q, values = len(data.matrix), data.components[0]
    return np.array(
        [
            math.log(data.n),
            math.log(q),
            data.attenuation.mean(),
            np.abs(data.difficulty).mean(),
            math.log(values[0] / q),
            math.log1p(data.above_noise),
            math.log1p(np.sum(values > 1)),
            np.mean((1 - data.uniqueness) / data.attenuation**2).clip(0, 1),
        ]
    )


def _scree(data: Correlations, counts: np.ndarray) -> Statistics:
    """The k-th dimension by itself."""
    q, at = len(data.matrix), counts - 1
    squares = np.sum(data.axes**2, axis=0)
    directions = data.axes[:, at] / np.sqrt(squares[at])
    first = directions[:, 0]
    hardness = data.difficulty - first * (first @ data.difficulty)
    partial, average = data.matrix.copy(), np.empty(len(counts))
    for k, (value, vector) in enumerate(zip(data.components[0], data.components[1].T, strict=True)):
        if k < len(counts):
            partial -= value * np.outer(vector, vector)
            weights = 1 / np.maximum(np.diag(partial), 1e-6)
            average[k] = math.log(max(weights @ partial**2 @ weights - q, 0) / q**2 + 1e-4)
    noise = data.uniqueness.mean() * ((1 + math.sqrt(q / data.n)) ** 2 - 1)
    return {
        "count": np.log(counts),
        "items a trait": np.log(q / counts),
        "eigenvalue": np.log(data.components[0][at]),
        "common variance": np.log(squares[at] + 0.05),
        "common variance over noise": np.log(squares[at] / noise + 0.2),
        "share so far": np.cumsum(squares)[at] / squares[: data.above_noise + 1].sum(),
        "spread over items": -np.log(np.sum(directions**4, axis=0)),
        "follows difficulty": np.abs(hardness @ directions) / (np.linalg.norm(hardness) + 0.3),
        "average partial": average,
        "average partial over least": np.sqrt(average - average.min()),
    }


def _rotated(data: Correlations, solved: Solutions) -> Statistics:
    """Whether every factor has items of its own, and every item one factor."""
    used, sizes = solved.used, np.abs(solved.promax / data.attenuation[:, None]).clip(0, 1)
    own = largest(sizes)
    ranked = -np.sort(-np.pad(sizes * own, ((0, 0), (0, 3), (0, 0))), axis=1)
    primary, second = sizes.max(axis=2), (sizes * ~own).max(axis=2)
    salient = np.sum(own / (1 + np.exp((SALIENT - sizes) / 0.03)), axis=1)
    squares = np.log(np.sum(solved.varimax**2, axis=1) + 0.05)
    return {
        **{f"least loading {r + 1}": _least(ranked[:, r], used) for r in (0, 1, 2, 3, 4)},
        **{f"mean loading {r + 1}": _mean(ranked[:, r], used) for r in (0, 2)},
        "least salient": np.log1p(_least(salient, used)),
        "spread of salient": _sd(np.log1p(salient), used),
        "share with three salient": _mean(np.clip(salient - 1.8, 0, 1), used),
        "least squares": _least(squares, used),
        "spread of squares": _sd(squares, used),
        "primary": primary.mean(axis=1),
        "spread of primary": primary.std(axis=1),
        "secondary": second.mean(axis=1),
        "ambiguous": np.mean((second / (primary + TINY)) ** 3, axis=1),
        "agrees with clusters": np.mean(np.any(own & solved.members, axis=2), axis=1),
    }


def _clusters(data: Correlations, solved: Solutions) -> Statistics:
    """How large, tight and distinct the clusters are."""
    used, model, rows = solved.used, solved.clustered, np.arange(len(solved.counts))
    sizes = solved.members.sum(axis=1)
    latent = np.abs(model.loadings / data.attenuation[:, None]).clip(0, 1)
    tightness = latent.sum(axis=1) / np.maximum(sizes, 1)
    information = np.log(np.sum(model.loadings**2 / model.uniqueness[:, :, None], axis=1) + 0.2)
    identity = np.eye(used.shape[1])
    between = np.abs(model.correlations - identity)
    nearest = between.max(axis=2)
    typical = between.sum(axis=2) / np.maximum(solved.counts - 1, 1)[:, None]
    distinct = 1 / diagonal(np.linalg.inv(model.correlations + 1e-6 * identity))
    smallest = np.where(used, sizes + tightness / 2, np.inf).argmin(axis=1)
    # Of the two closest clusters, the smaller.
    split = np.where(used, nearest - 1e-6 * (sizes + tightness / 2), -1).argmax(axis=1)
    logs = np.log1p(sizes)
    return {
        "least size": _least(logs, used),
        "largest size": logs.max(axis=1),
        "spread of sizes": _sd(logs, used),
        "least tight": _least(tightness, used),
        "most tight": tightness.max(axis=1),
        "mean tight": _mean(tightness, used),
        "spread within": np.sqrt(
            np.sum((latent - tightness[:, None]) ** 2 * solved.members, axis=2).mean(axis=1)
        ),
        "least information": _least(information, used),
        "least distinct information": _least(information + np.log(distinct + 0.02), used),
        "closest": nearest.max(axis=1),
        "mean nearest": _mean(nearest, used),
        "least nearest": _least(nearest, used),
        "mean correlation": _mean(typical, used),
        "least distinct": np.log(_least(distinct, used) + 0.02),
        "smallest's tightness": tightness[rows, smallest],
        "smallest's nearest": nearest[rows, smallest],
        "split's size": logs[rows, split],
        "split's tightness": tightness[rows, split],
    }


def _misfit(data: Correlations, solved: Solutions) -> tuple[Statistics, np.ndarray]:
    """What the free and the clustered model leave, against the noise and in itself."""
    n, q, k = data.n, len(data.matrix), solved.counts
    apart, free, model = 1 - np.eye(q), solved.free, solved.clustered
    scale = free.uniqueness**-0.5
    left = (data.matrix - free.common) * apart * scale[:, :, None] * scale[:, None]
    freedom = np.maximum((q - k) ** 2 - q - k, 2)
    edge = (1 + np.sqrt(np.maximum(q - k, 1) / n)) ** 2 - 1
    gap = free.log_likelihood - model.log_likelihood
    crosses = np.maximum((q - k) * (k - 1), 1)

    residuals = (data.matrix - model.common) * apart
    values, vectors = descending_eigen(residuals)
    leftover = vectors[:, :, 0] * np.sqrt(np.abs(values[:, :1]))
    members = solved.members.astype(float)
    sizes, together = members.sum(axis=1), members @ members.mT
    squares = residuals**2
    pairs = sizes * (sizes - 1) + 1
    within = np.sum(members * (squares @ members), axis=1) / pairs
    shared = np.sum(model.loadings**2, axis=1) / np.maximum(sizes, 1)
    relative = np.sqrt(within) / (shared + 0.05)
    outside = np.sum(squares * (1 - together), axis=(1, 2)) / (q * q - np.sum(sizes**2, axis=1) + 1)
    aligned = model.loadings.sum(axis=2)
    doublets = (left * np.sign(aligned[:, :, None] * aligned[:, None])).max(axis=2)
    statistics = {
        "free likelihood": free.log_likelihood,
        "clustered likelihood": model.log_likelihood,
        "misfit over noise": np.log(n * np.sum(left**2, axis=(1, 2)) / freedom + 0.1),
        "next over noise": np.log(np.linalg.eigvalsh(left)[:, -1] / edge + 0.1),
        "cross-loadings over noise": np.arcsinh(2 * n * gap / crosses),
        "cross-loadings": np.sqrt(np.abs(gap) / (np.abs(free.log_likelihood) + 0.01)),
        "largest doublet": np.log(doublets.max(axis=1) + 0.05),
        "mean doublet": np.log(doublets.mean(axis=1) + 0.05),
        "worst within": np.log(relative.max(axis=1) + 0.02),
        "mean within": np.log(np.sum(relative * sizes, axis=1) / q + 0.02),
        "within over noise": np.log(n * np.sum(within * sizes, axis=1) / q + 0.1),
        "between over noise": np.log(n * outside + 0.1),
        "leftover": np.log(np.abs(values[:, 0]) + 0.05),
        "leftover's evenness": evenness(leftover),
        "leftover in one cluster": np.max((vectors[:, None, :, 0] ** 2 @ members)[:, 0], axis=1),
    }
    return statistics, leftover


def evenness(loadings: np.ndarray) -> np.ndarray:
    """1 where all loadings have one size, and about 0.8 for normal ones."""
    return np.abs(loadings).mean(axis=-1) / np.sqrt(np.mean(loadings**2, axis=-1) + TINY)


def _least(values: np.ndarray, used: np.ndarray) -> np.ndarray:
    return np.where(used, values, np.inf).min(axis=1)


def _mean(values: np.ndarray, used: np.ndarray) -> np.ndarray:
    return np.sum(values * used, axis=1) / used.sum(axis=1)


def _sd(values: np.ndarray, used: np.ndarray) -> np.ndarray:
    return np.sqrt(_mean((values - _mean(values, used)[:, None]) ** 2, used))
