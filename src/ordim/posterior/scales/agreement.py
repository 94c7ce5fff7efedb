"""Scales against factors: which were found, merged or split, and which items stray."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

PLACED = 0.2  # an item with no loading this large belongs to no factor
SALIENT = 0.3
STRONG = 0.4
_STEM = re.compile(r"(.*?[^\W\d_])[\W_]*\d+[\W_]*[rR]?|(.+?)[._]\d+[\W_]*[rR]?")


@dataclass(frozen=True)
class Scale:
    """What became of one scale."""

    name: str
    items: tuple[str, ...]
    verdict: str  # "found", "merged", "split" or "scattered"
    factors: tuple[str, ...]  # those that hold a good part of it, the largest part first
    strays: dict[str, str]  # each item that loads most on another factor, with that factor


def key_from_names(items: Sequence[str]) -> dict[str, str] | None:
    """The key in names such as A1, A2, C1, if nearly all the items fall in two scales or more."""
    stems = {item: m[1] or m[2] for item in items if (m := _STEM.fullmatch(item.strip()))}
    sizes = Counter(stems.values())
    key = {item: stem for item, stem in stems.items() if sizes[stem] >= 3}
    return key if len(set(key.values())) > 1 and len(key) >= 0.8 * len(items) else None


def homes(loadings: pd.DataFrame, least: float = PLACED) -> dict[str, str]:
    """The factor on which each item loads most, for the items that load at all."""
    sizes = np.abs(loadings.to_numpy())
    return {
        item: loadings.columns[row.argmax()]
        for item, row in zip(loadings.index, sizes, strict=True)
        if row.max(initial=-1) >= least
    }


def compare(key: Mapping[str, str], loadings: pd.DataFrame) -> list[Scale]:
    """A verdict on each scale of the key, in its order."""
    placed, salient = homes(loadings), homes(loadings, SALIENT)
    scales: dict[str, list[str]] = {}
    for item, name in key.items():
        scales.setdefault(name, []).append(item)
    counts = {name: Counter(placed[i] for i in own if i in placed) for name, own in scales.items()}
    main = {name: own.most_common(1)[0][0] for name, own in counts.items() if own}

    parts = {}
    for name, own in scales.items():
        # A further part needs items that clearly load, on a factor that is no other scale's.
        clear = Counter(salient[item] for item in own if item in salient)
        enough = max(2 if len(own) < 6 else 3, len(own) / 5)
        taken = set(main.values())
        further = [f for f, n in clear.most_common() if n >= enough and f not in taken]
        found = [main[name], *further] if name in main else []
        parts[name] = found if 2 * sum(counts[name][f] for f in found) >= len(own) else []

    verdicts = []
    for name, own in scales.items():
        factors = parts[name]
        if not factors:
            verdict = "scattered"
        elif sum(factors[:1] == others[:1] for others in parts.values()) > 1:
            verdict = "merged"
        else:
            verdict = "split" if len(factors) > 1 else "found"
        strays = {i: placed[i] for i in own if factors and placed.get(i, factors[0]) not in factors}
        verdicts.append(Scale(name, tuple(own), verdict, tuple(factors), strays))
    return verdicts


def merged_groups(scales: Sequence[Scale]) -> list[list[str]]:
    """The names of the scales that share each factor."""
    groups: dict[str, list[str]] = {}
    for scale in scales:
        if scale.verdict == "merged":
            groups.setdefault(scale.factors[0], []).append(scale.name)
    return list(groups.values())


def stray_words(scales: Sequence[Scale]) -> dict[str, str]:
    """Where each stray went, told by the scales' names, which hold in any rotation."""
    words = {}
    for scale in scales:
        for item, factor in scale.strays.items():
            hosts = [other.name for other in scales if factor in other.factors]
            there = (
                f"goes with {' and '.join(hosts[:2])}" if hosts else "loads on a factor of no scale"
            )
            words[item] = f"is keyed to {scale.name}, but {there}"
    return words


def weak_factors(loadings: pd.DataFrame) -> dict[str, list[str]]:
    """The factors with under three strong items of their own, each with all its salient ones."""
    strong, salient = Counter(homes(loadings, STRONG).values()), homes(loadings, SALIENT)
    weak = [name for name in loadings.columns if strong[name] < min(3, len(loadings))]
    return {name: [item for item in salient if salient[item] == name] for name in weak}
