"""A second look at the columns, by how they go with the rest.

Names and scales give a first guess. It is overturned only where the items relate clearly enough to
show that a column is, or is not, one of them.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from ordim.io.evidence.sample import correlations, standardized
from ordim.io.items.batteries import BATTERY, LONGEST_USUAL_SCALE, by_scale, family, main_values
from ordim.io.table import Column

LEAST_PAIRS = 30  # respondents behind a correlation
ATTENTION_CHECK = "nearly all gave one answer, as in an attention check"
UNRELATED = "unrelated to the items"


@dataclass
class Relations:
    """`values` is row × column, and `kept` marks the columns that the first guess takes."""

    columns: Sequence[Column]
    values: np.ndarray
    kept: np.ndarray
    groups: list[list[int]] = field(init=False)  # for each column, those on its scale

    def __post_init__(self) -> None:
        place = {column: j for j, column in enumerate(self.columns)}
        groups = [[place[column] for column in group] for group in by_scale(list(self.columns))]
        self.groups = [group for _, group in sorted((j, g) for g in groups for j in g)]
        largest = max(groups, key=lambda group: self.kept[group].sum())
        self.core = [j for j in largest if self.kept[j]]
        self.families = [family(column.name) for column in self.columns]
        self._kin: dict[tuple[int, str | None], list[int]] = {}
        for j, name in enumerate(self.families):
            self._kin.setdefault((id(self.groups[j]), name), []).append(j)
        self.scales = [main_values(column) for column in self.columns]
        self.usual_scale = Counter(self.scales[j] for j in self.core).most_common(1)[0][0]
        self.modal = np.array([max(c.counts.values()) / c.counts.total() for c in self.columns])
        self.peaked = self.modal >= max(0.75, np.median(self.modal[self.core]) + 0.25)
        self._coherent = cache(self._test_coherence)
        self._correlate()

    def _correlate(self) -> None:
        r, self.n = correlations(self.values)
        self.copies = np.abs(r) > 0.99
        r[(self.n < LEAST_PAIRS) | self.copies] = 0  # a copy is no evidence
        noise = np.sqrt(2 * np.log(20 * len(r)) / np.maximum(self.n, 1))
        for j in range(len(r)):
            # Boxes of which one is ticked repel each other, as the items of no trait can.
            kin = self.kin(j)
            block = np.ix_(kin, kin)
            if (
                j == kin[0]
                and len(self.scales[j]) == 2 < len(kin)
                and (r[block] < noise[block]).all()
            ):
                r[block] = np.maximum(r[block], 0)
        self.r = np.abs(r)
        links = self.r * (self.r > noise)
        self.typical = float(np.median(links[np.ix_(self.core, self.core)].max(axis=1)))
        # Age and income go together too, so only a link to a column with a fellow counts.
        anchors = [
            j
            for j, group in enumerate(self.groups)
            if not self.peaked[j]
            and any(links[j, k] >= 0.4 * self.typical and self._alike(j, k) for k in group)
        ]
        self.link = links[:, anchors].max(axis=1, initial=0)
        self.closest = self.r[:, anchors].max(axis=1, initial=0)
        self.has_power = self.typical > 0 and len(self.core) >= BATTERY

    def _alike(self, j: int, k: int) -> bool:
        return j != k and (self.scales[j] == self.scales[k] or self.is_like_items(j))

    def kin(self, j: int) -> list[int]:
        """The columns on its scale that are named as it is, itself included."""
        return self._kin[id(self.groups[j]), self.families[j]]

    def is_like_items(self, j: int) -> bool:
        """Whether it is named and scaled as one of a battery of the items."""
        return j in self.core and (len(self.kin(j)) >= BATTERY or not self.names_tell)

    @cached_property
    def names_tell(self) -> bool:
        """Whether most items are numbered in series, so that another name stands out."""
        sizes = Counter(self.families[j] for j in self.core)
        return sum(n for name, n in sizes.items() if name and n > 1) > len(self.core) / 2

    def is_named_like_items(self, j: int) -> bool:
        name = self.families[j]
        return name is not None and sum(self.families[k] == name for k in self.core if k != j) > 1

    def is_coherent(self, j: int) -> bool:
        """Whether its kin relate to each other as a whole, even if no pair shows it."""
        return self._coherent(tuple(self.kin(j)))

    def _test_coherence(self, kin: tuple[int, ...]) -> bool:
        pairs = len(kin) * (len(kin) - 1) / 2
        block = np.ix_(kin, kin)
        if not pairs or Counter(self.scales[k] for k in kin).most_common(1)[0][1] < 2:
            return False
        excess = np.sum(self.r[block] ** 2 * self.n[block]) / 2 - pairs
        size = np.sqrt(max(excess, 0) / max(np.sum(np.triu(self.n[block], 1)), 1))
        return bool(excess > 4 * np.sqrt(2 * pairs) + 4 and size >= 0.2 * self.typical)

    def is_weak(self, j: int) -> bool:
        enough = self.has_power and self.n[j, self.core].max() >= 2 * LEAST_PAIRS
        return bool(enough and self.link[j] < 0.4 * self.typical > 0.6 * self.closest[j])

    def is_unrelated(self, j: int) -> bool:
        """Where the items themselves hardly relate, as in some tests, that says little."""
        alone = not self.link[j] and self.r[j].max() < 0.4 * self.typical
        return self.typical > 0.3 and alone and self.is_weak(j)

    def is_related(self, j: int) -> bool:
        """As closely as items are: to one of them, or to what they have in common."""
        if self.has_power and self.link[j] >= 0.55 * self.typical:
            return True
        others = [k for k in self.core if k != j and not self.copies[j, k]]
        if len(others) < BATTERY or len(self.values) < LEAST_PAIRS:
            return False
        z = standardized(self.values[:, [j, *others]])
        weights = np.linalg.eigh(z[:, 1:].T @ z[:, 1:])[1][:, -1]
        rests = (z[:, 1:] @ weights)[:, None] - z * np.append(0, weights)
        r = np.abs(np.mean(z * standardized(rests), axis=0))
        return bool(r[0] > max(3 / np.sqrt(len(z)), 0.55 * np.median(r[1:])))

    def is_cut_short(self, j: int) -> bool:
        """Whether its answers stop short of the items' scale, with many at the last of them."""
        column, own = self.columns[j], self.scales[j]
        if j not in self.core or column.is_worded or own == self.usual_scale:
            return j not in self.core
        ends = [end(own) for end in (min, max) if end(own) != end(self.usual_scale)]
        return any(column.counts[end] > max(10, 0.1 * column.counts.total()) for end in ends)

    def fault(self, j: int) -> str | None:
        """Why a column that looks like an item is none."""
        odd = self.names_tell and not (len(self.kin(j)) >= BATTERY and self.is_coherent(j))
        odd = odd and (self.has_power or not self.is_named_like_items(j))
        if self.peaked[j] and len(self.usual_scale) > 2 and j in self._check_candidates(odd):
            return ATTENTION_CHECK
        if not self.is_weak(j):
            return None
        if odd or (self.is_cut_short(j) and (j in self.core or not self.is_coherent(j))):
            return UNRELATED
        return None

    def _check_candidates(self, odd: bool) -> list[int]:
        peaked = np.flatnonzero(self.peaked).tolist()
        if odd:
            faint = ~(self.link >= 0.6 * self.typical) | (not self.has_power)
            return [j for j in peaked if faint[j] and len(self.scales[j]) <= LONGEST_USUAL_SCALE]
        # Under an item's name, it must stand far from all of them.
        rest = [j for j in self.core if not self.peaked[j]]
        stark = self.modal[rest].max() <= 0.6 and len(peaked) <= max(2, len(rest) / 5)
        return [j for j in peaked if stark and self.modal[j] >= 0.85 and self.is_weak(j)]
