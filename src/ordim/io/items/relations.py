"""A second look at the columns, by how they go with the rest.

Names and scales give a first guess. It is overturned only where the items relate clearly enough to
show that a column is, or is not, one of them.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from ordim.io.evidence.sample import correlations, standardized
from ordim.io.items.batteries import BATTERY, LONGEST_USUAL_SCALE, by_scale, family, main_values
from ordim.io.table import Column

LEAST_PAIRS = 30  # respondents behind a correlation
CLOSE = 0.3  # the usual correlation with the closest item, for its lack to tell
ATTENTION_CHECK = "nearly all gave one answer, as in an attention check"
_CHECK = re.compile(r"attention.?check|attn|catch|bogus|^imc|please (select|choose)", re.IGNORECASE)
UNRELATED, TICK_BOX = "unrelated to the items", "a tick box"
ALONE, UNNUMBERED = "unrelated to every other item", "not numbered like the rest"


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
        self.families = [family(column.name) for column in self.columns]
        self._kin: dict[tuple[int, str | None], list[int]] = {}
        for j, name in enumerate(self.families):
            self._kin.setdefault((id(self.groups[j]), name), []).append(j)
        self.scales = [main_values(column) for column in self.columns]
        links = self._correlate()
        # The items' main scale is the commonest, unless its columns have nothing in common.
        self.core = max(
            ([j for j in group if self.kept[j]] for group in groups),
            key=lambda kept: (len(kept) >= BATTERY and self._surplus(kept, kept) > 3, len(kept)),
        )
        self.usual_scale = Counter(self.scales[j] for j in self.core).most_common(1)[0][0]
        self.modal = np.array([max(c.counts.values()) / c.counts.total() for c in self.columns])
        self.peaked = self.modal >= max(0.75, np.median(self.modal[self.core]) + 0.25)
        self._coherent = cache(self._test_coherence)
        self._anchor(links)

    def _correlate(self) -> np.ndarray:
        """The sizes of the correlations that are no noise, and 0 for the rest."""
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
        return self.r * (self.r > noise)

    def _surplus(self, some: list[int], others: list[int]) -> float:
        """By how many standard errors their correlations, taken together, exceed chance.

        Unlike a single link, this shows among weak items in a small sample.
        """
        block = np.ix_(some, others)
        counted = (self.n[block] >= LEAST_PAIRS) & np.not_equal(*block) & ~self.copies[block]
        excess = np.sum((self.n[block] * self.r[block] ** 2 - 1) * counted)
        return float(excess / np.sqrt(max(counted.sum(), 1) * (4 if some == others else 2)))

    def _anchor(self, links: np.ndarray) -> None:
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

    def shares(self, j: int) -> bool:
        """Whether it has anything in common with the items."""
        return bool(self.link[j]) or self._surplus([j], self.core) > 2.5

    def is_faint(self, j: int) -> bool:
        """Whether it is weak, or shares nothing with items that do go together."""
        return self.is_weak(j) or (self._items_cohere and not self.shares(j))

    @cached_property
    def _items_cohere(self) -> bool:
        return len(self.values) >= 2 * LEAST_PAIRS and self._surplus(self.core, self.core) > 3

    def is_loner(self, j: int) -> bool:
        """Whether it is numbered, but in no series on one scale, as the items are."""
        if self.families[j] is None or not self.names_tell:
            return False
        series, own = self._series[self.families[j]], self.scales[j]
        usual = self._on_usual_scale[self.families[j]]
        # Background questions come before the items or after them, and not among them.
        if self._is_in_items_series(j) and (
            usual[0] <= j <= usual[-1] or len(self.usual_scale ^ own) < 2
        ):
            return False
        fellows = max(series[own], len(usual) * (j in usual))
        return fellows < BATTERY and (fellows == 1 or 2 * fellows <= series.total())

    def _is_in_items_series(self, j: int) -> bool:
        name = self.families[j]
        least = min(BATTERY, max(2, self._series[name].total() // 2 + 1))
        return name is not None and len(self._on_usual_scale[name]) >= least

    @cached_property
    def _series(self) -> dict[str | None, Counter[frozenset]]:
        """The scales in each series of names."""
        found: dict[str | None, Counter[frozenset]] = defaultdict(Counter)
        for name, scale in zip(self.families, self.scales, strict=True):
            found[name][scale] += 1
        return found

    @cached_property
    def _on_usual_scale(self) -> dict[str | None, list[int]]:
        found = defaultdict(list)
        for j, name in enumerate(self.families):
            if not self.is_cut_short(j):
                found[name].append(j)
        return found

    def is_unrelated(self, j: int) -> bool:
        """Where the items themselves hardly relate, as in some tests, that says little."""
        alone = not self.link[j] and self.r[j].max() < 0.4 * self.typical
        return self.typical > CLOSE and alone and self.is_weak(j)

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
        if column.is_worded or not own < self.usual_scale:
            return j not in self.core
        ends = [end(own) for end in (min, max) if end(own) != end(self.usual_scale)]
        if min(own) > 1 and max(own) == max(self.usual_scale):
            return False  # no scale starts at 2: it is a skewed item
        return any(column.counts[end] > max(10, 0.1 * column.counts.total()) for end in ends)

    def is_tick_box(self, j: int) -> bool:
        """Whether it is one of a set of binary columns with nothing in common, beside a scale."""
        kin = self.kin(j)
        if len(self.scales[j]) > 2 or j in self.core or len(kin) < BATTERY or self.is_coherent(j):
            return False
        named = self.families[j] is not None and not self.is_named_like_items(j)
        return (named or self.typical > CLOSE) and 2 * sum(map(self.is_faint, kin)) > len(kin)

    def is_stray(self, j: int) -> bool:
        """Whether it is one of some unnumbered yes-or-no questions, around a longer scale."""
        kin = self.kin(j)
        binary = len(self.scales[j]) == 2 < len(self.usual_scale) and j not in self.core
        return binary and self.families[j] is None and kin[-1] - kin[0] >= 2 * len(kin)

    def fault(self, j: int) -> str | None:
        """Why a column that looks like an item is none."""
        if self.is_tick_box(j):
            return TICK_BOX
        if self.is_attention_check(j):
            return ATTENTION_CHECK
        if self.is_loner(j):
            # Its name and its scale each speak against it, and both together unless it is close.
            short, named = self.is_cut_short(j), self._is_in_items_series(j)
            if short and not named and self._items_cohere and not self.is_related(j):
                return UNRELATED
            if self.is_faint(j):
                return UNRELATED
        if not self.is_weak(j):
            return None
        # With nothing in its name against it, a weak item must not pass for another variable.
        clear = self.typical > CLOSE and len(self.core) >= 5
        short = self.is_cut_short(j) and (j in self.core or not self.is_coherent(j))
        return UNRELATED if self.has_odd_name(j) or (clear and short) else None

    def oddity(self, j: int) -> str | None:
        """What speaks against a column that stays among the items."""
        if self.is_unrelated(j):
            return ALONE
        if self.is_stray(j):
            return "binary, and not side by side"
        if not self.is_loner(j):
            return None
        if self.is_cut_short(j):
            return "on another scale than the rest"
        among = [k for k in self.core if self._is_in_items_series(k)] or [j]
        return None if among[0] < j < among[-1] and self.is_related(j) else UNNUMBERED

    def has_odd_name(self, j: int) -> bool:
        """Whether the items are numbered in series, and it is in no series of items."""
        kin = [k for k in self.kin(j) if k != j]
        if self.families[j] and len(self._on_usual_scale[self.families[j]]) >= BATTERY:
            return False
        if not self.has_power:
            return self.names_tell and not (self.is_named_like_items(j) or self.is_coherent(j))
        if self.families[j] is not None and kin and 2 * sum(map(self.is_weak, kin)) <= len(kin):
            return False
        return self.names_tell and not (len(kin) + 1 >= BATTERY and self.is_coherent(j))

    def is_attention_check(self, j: int) -> bool:
        column = self.columns[j]
        if not self.peaked[j] or len(self.usual_scale) == 2 or column.counts.total() < 50:
            return False
        # The careless fail several checks, which relates them. But they ask for different answers.
        asked = {self.columns[k].counts.most_common(1)[0][0] for k in self.kin(j)}
        varied = len(asked) > 1 and self.peaked[self.kin(j)].all() and len(self.kin(j)) <= 5
        if self.has_odd_name(j) or (varied and self.names_tell) or _CHECK.search(column.name):
            faint = not self.has_power or self.link[j] < 0.6 * self.typical
            return faint and len(self.scales[j]) <= LONGEST_USUAL_SCALE
        # Under an item's name, it must stand far from all of them.
        rest = [k for k in self.core if not self.peaked[k]]
        stark = self.modal[rest].max() <= 0.6 and self.peaked.sum() <= max(2, len(rest) / 5)
        enough = len(rest) >= 5 and j in self.core
        return bool(stark and enough and self.modal[j] >= 0.85 and self.is_weak(j))
