"""The order of categories that the other answers support.

Those who choose a higher category should stand higher on the items that go with it. Where they do
not, the codes are out of order, or have no order at all.
"""

from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ordim.io.evidence.sample import correlations, positions, standardized
from ordim.io.table import Column
from ordim.io.values.cells import Value, in_order
from ordim.model.responses import MAX_CATEGORIES

BLOCK = 100  # neighbouring columns that are examined together
PARTNERS = 5
LONGEST = 11  # categories
LEAST_ROWS = 40
UNFOLDED = 0.6  # the share of a folded order's fit that the sound one needs
CLEAR = 60  # the least spread that shows an order


class Profile(NamedTuple):
    """For each category, how many chose it and their mean on related items, in SDs."""

    counts: np.ndarray
    means: np.ndarray

    @property
    def spread(self) -> float:
        """A chi-square for the differences between the means."""
        return float(self.counts @ (self.means - np.average(self.means, weights=self.counts)) ** 2)

    @property
    def disorder(self) -> float:
        """The part of `spread` that no rising or falling curve can follow."""
        return min(
            float(self.counts @ (means - _rising(means, self.counts)) ** 2)
            for means in (self.means, -self.means)
        )

    @property
    def is_disordered(self) -> bool:
        """For one item. A liking for the ends of a scale bends the curve too, but less."""
        first, *_, last = self.means[self.counts > 0]
        share = 0.3 if first * last > 0.15 else 0.12
        return self.disorder > max(22, 0.025 * self.counts.sum(), share * self.spread)


class Shared(NamedTuple):
    order: list[Value]
    gain: float  # in squared correlations, as a ratio to the given order's
    profile: Profile


def supported_order(columns: Sequence[Column], values: Sequence[Value]) -> list[Value] | None:
    """The order of a scale that the columns share, or its reverse. None if it does not show."""
    found = _shared_order(columns, values)
    return None if found is None else found.order


def anchored_order(
    columns: Sequence[Column], values: Sequence[Value], anchors: Sequence[Column]
) -> list[Value] | None:
    """The order by other items' numbers, for columns too few to show it among themselves."""
    columns, size = columns[:BLOCK], len(values)
    anchors = [column for column in anchors if not column.is_worded][:BLOCK]
    if len(anchors) < 2 or not 3 <= size <= LONGEST:
        return None
    orders = [values] * len(columns) + [in_order(c.counts)[:MAX_CATEGORIES] for c in anchors]
    codes, theirs = np.split(positions([*columns, *anchors], orders), [len(columns)], axis=1)
    if len(codes) < LEAST_ROWS:
        return None
    z = standardized(_scored(theirs, np.arange(MAX_CATEGORIES)))
    traits = standardized(z @ np.linalg.eigh(z.T @ z)[1][:, -2:])
    roots = np.sqrt([np.sum(codes == k) + 1 for k in range(size)])
    # Each column has its own weights, as it may be reverse-keyed or ask about another trait.
    table = np.einsum("njk,nt->kjt", _indicators(codes, size), traits).reshape(size, -1)
    axes, sizes, _ = np.linalg.svd(table / roots[:, None] * np.sqrt(len(columns)), False)
    if sizes[0] ** 2 < CLEAR / 2 + (np.sqrt(size) + np.sqrt(table.shape[1])) ** 2:
        return None
    return [values[i] for i in np.argsort(axes[:, 0] / roots)]


def better_order(columns: Sequence[Column], values: Sequence[Value]) -> list[Value] | None:
    """The supported order, if the answers clearly contradict the order of `values`."""
    found = _shared_order(columns, values)
    if found is None:
        return None
    # A labelled code at one end is so often no answer that it takes less.
    suspect = any(end in columns[0].labels for end in moved_ends(values, found.order))
    gain, least, share = (1.02, 10, 0.01) if suspect else (1.08, max(20, 4 * len(values)), 0.02)
    clear = found.profile.disorder > max(least, share * found.profile.spread)
    return found.order if clear and found.gain >= gain else None


def moved_ends(values: Sequence[Value], order: Sequence[Value]) -> list[Value]:
    """The ends of a scale without which the two orders agree."""
    return [
        end
        for end in (values[0], values[-1])
        if [v for v in order if v != end] == [v for v in values if v != end]
    ]


def unordered(columns: Sequence[Column], orders: Sequence[Sequence[Value]]) -> list[Column]:
    """The columns whose own categories are out of order, each in its own way."""
    usable = [j for j, order in enumerate(orders) if 2 <= len(order) <= LONGEST]
    found = []
    for block in np.array_split(np.array(usable, dtype=int), len(usable) // BLOCK + 1):
        if len(block) < 3:
            continue
        codes = positions([columns[j] for j in block], [orders[j] for j in block])
        if len(codes) < LEAST_ROWS or codes.max() < 2:
            continue
        profiles = {j: p for j, p in zip(block, _own_profiles(codes), strict=True) if p}
        folded = {j for j, p in profiles.items() if _is_folded(p.means[p.counts > 0])}
        style = folded if len(folded) > 0.7 * len(profiles) else set()
        found += [columns[j] for j, p in profiles.items() if p.is_disordered and j not in style]
    return found


def _shared_order(columns: Sequence[Column], values: Sequence[Value]) -> Shared | None:
    columns, size = columns[:BLOCK], len(values)
    if len(columns) < 2 or not 3 <= size <= LONGEST:
        return None
    codes = positions(columns, [values] * len(columns))
    if len(codes) < LEAST_ROWS:
        return None
    ranks, gain = _best_ranks(codes, size)
    profile = _shared_profile(codes, ranks)
    if profile.spread < CLEAR:
        return None
    if np.cov(ranks, np.arange(size))[0, 1] < 0:
        ranks = -ranks
    return Shared([values[i] for i in np.argsort(ranks)], gain, profile)


def _is_folded(ranks: np.ndarray) -> bool:
    """Whether the first and the last are the two highest, or the two lowest."""
    ends, inner = ranks[[0, -1]], ranks[1:-1]
    return len(inner) > 1 and bool(ends.min() > inner.max() or ends.max() < inner.min())


def _shared_profile(codes: np.ndarray, ranks: np.ndarray) -> Profile:
    scored, size = _scored(codes, ranks), len(ranks)
    r, n = correlations(scored)
    z = standardized(scored)
    counts, totals = np.full(size, 1e-9), np.zeros(size)
    for j, related in enumerate(np.abs(r) * np.sqrt(n) > 4):
        if partners := _strongest(np.abs(r[j]) * related):
            own = _profile(codes[:, j], z[:, partners] @ r[j, partners], size)
            counts, totals = counts + own.counts, totals + own.counts * own.means
    return Profile(counts, totals / np.maximum(counts, 1))


def _best_ranks(codes: np.ndarray, size: int) -> tuple[np.ndarray, float]:
    """The ranks under which close items correlate most, and their gain on the given ones."""
    marks = _indicators(codes, size)
    q = codes.shape[1]
    flat = marks.reshape(len(codes), -1)
    tables = (flat.T @ flat).reshape(q, size, q, size).transpose(0, 2, 1, 3).astype(float)
    own = tables[np.arange(q), np.arange(q)]
    variances = np.einsum("jaa->ja", own) + 5
    strength = np.einsum("jkab,ja,kb->jk", tables**2, 1 / variances, 1 / variances)
    np.fill_diagonal(strength, -1)
    first = np.repeat(np.arange(q), min(3, q - 1))
    second = np.argsort(-strength, axis=1)[:, : min(3, q - 1)].ravel()
    pairs = tables[first, second]

    def fit(ranks: np.ndarray) -> np.ndarray:
        products = (ranks[:, :, None] * ranks[:, None, :]).reshape(len(ranks), -1)
        spreads = products @ own.reshape(q, -1).T + 1e-9
        covariances = products @ pairs.reshape(len(pairs), -1).T
        return np.sum(covariances**2 / (spreads[:, first] * spreads[:, second]), axis=1)

    given, moves = np.arange(size), _moves(size)
    axes = np.linalg.eigh(np.sum(pairs @ pairs.transpose(0, 2, 1), axis=0))[1].T[-3:]
    starts = [given, *np.argsort(axes / np.sqrt(variances.sum(axis=0)), axis=1)]
    solutions = []
    for order in [*starts, *np.random.default_rng(0).permuted([given] * size, axis=1)]:
        for _ in range(3 * size):
            best = fit(np.argsort(order[moves], axis=1)).argmax()
            if not best:
                break
            order = order[moves[best]]
        solutions.append(np.argsort(order))
    # Some people favour the ends of any scale, and that can outweigh what the items ask. The best
    # order is then a sound one folded in two.
    solutions.append(given)
    gains = fit(np.array(solutions)) / (fit(given[None]) + 1e-12)
    chosen, *others = np.argsort(-gains, kind="stable")
    for i in others:
        if gains[i] > UNFOLDED * gains[chosen] and _is_folded(
            solutions[chosen][np.argsort(solutions[i])]
        ):
            return solutions[i], float(gains[i])
    return solutions[chosen], float(gains[chosen])


@cache
def _moves(size: int) -> np.ndarray:
    """No move, and then each way to move one category or to turn a run of them."""
    same = list(range(size))
    moves = [same]
    for i, j in permutations(same, 2):
        rest = same[:i] + same[i + 1 :]
        moves.append([*rest[:j], i, *rest[j:]])
        if i < j < i + size - 1:
            moves.append(same[:i] + same[i : j + 1][::-1] + same[j + 1 :])
    return np.array(moves)


def _own_profiles(codes: np.ndarray) -> list[Profile | None]:
    size = int(codes.max()) + 1
    scored = _scored(codes, np.arange(size))
    free = _free_scores(codes, size)
    # Unscored choices say little until each item's categories have scores of their own.
    if free is not None and _closeness(free) > 1.3 * _closeness(scored):
        scored = free
    z = standardized(scored).astype(np.float32)
    marks = _indicators(codes, size)
    counts = np.array([np.bincount(column + 1, minlength=size + 1)[1:] for column in codes.T])
    sums = (marks.reshape(len(codes), -1).T @ z).reshape(len(counts), size, -1)
    profiles: list[Profile | None] = []
    for j, table in enumerate(sums / np.sqrt(counts + 3)[:, :, None]):
        chi_square = np.sum(table**2, axis=0)
        chi_square[j] = 0
        partners = _strongest(chi_square * (chi_square > 10 + 1.5 * np.count_nonzero(counts[j])))
        if not partners:
            profiles.append(None)
            continue
        weights = np.linalg.svd(table[:, partners], full_matrices=False)[2][0]
        profiles.append(_profile(codes[:, j], z[:, partners] @ weights, size))
    return profiles


def _free_scores(codes: np.ndarray, size: int) -> np.ndarray | None:
    """The answers on the first axis of a multiple correspondence analysis, if it is no noise."""
    marks = _indicators(codes, size)
    n = len(codes)
    weights = 1 / np.sqrt(np.sum(marks**2, axis=0) / n + np.mean(marks != 0, axis=0) * 0.05 + 5 / n)
    flat = (marks * weights.astype(np.float32)).reshape(n, -1)
    burt = flat.T @ flat / n
    vector = np.random.default_rng(0).normal(size=len(burt)).astype(np.float32)
    for _ in range(60):
        vector = burt @ vector
        vector /= np.linalg.norm(vector) + 1e-30
    if vector @ burt @ vector < 1.25 * (1 + np.sqrt(len(burt) / n)) ** 2:
        return None
    scores = vector.reshape(weights.shape) * weights
    return np.where(codes < 0, np.nan, scores[np.arange(codes.shape[1]), codes])


def _closeness(scored: np.ndarray) -> float:
    """The items' mean squared correlation with their two closest partners."""
    r, n = correlations(scored)
    return float(np.sort(r**2 * (n >= LEAST_ROWS), axis=1)[:, -2:].mean())


def _indicators(codes: np.ndarray, size: int) -> np.ndarray:
    """Row × column × category, centred, and 0 where there is no answer."""
    marks = (codes[:, :, None] == np.arange(size)).astype(np.float32)
    given = (codes >= 0)[:, :, None]
    return (marks - marks.sum(axis=0) / np.maximum(given.sum(axis=0), 1).astype(np.float32)) * given


def _scored(codes: np.ndarray, scores: np.ndarray) -> np.ndarray:
    return np.append(scores, np.nan)[codes]


def _strongest(strengths: np.ndarray, most: int = PARTNERS) -> list[int]:
    return [int(k) for k in np.argsort(-strengths)[:most] if strengths[k] > 0]


def _profile(codes: np.ndarray, rest: np.ndarray, size: int) -> Profile:
    given = codes >= 0
    rest = standardized(rest[given, None])[:, 0]
    counts = np.bincount(codes[given], minlength=size)
    return Profile(counts, np.bincount(codes[given], rest, size) / np.maximum(counts, 1))


def _rising(means: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Isotonic regression by its min-max formula, as SciPy's would double the time to start."""
    weights, totals = (np.append(0, np.cumsum(x)) for x in (counts + 1e-9, counts * means))
    size = len(means)
    pooled = (totals[None, 1:] - totals[:-1, None]) / (
        np.abs(weights[None, 1:] - weights[:-1, None]) + 1e-12
    )
    return np.array([pooled[: i + 1, i:].min(axis=1).max() for i in range(size)])
