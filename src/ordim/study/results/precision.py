"""How many replicates a cell needs for its `target_mcse`.

The answer depends only on the rows of the replicates so far, all of them, so neither the cores nor
an interruption can change it.
"""

import math
from collections.abc import Iterable, Mapping

from ordim.study.results.rows import Row

MAX_REPLICATES = 1000
# A noisy standard error should neither overshoot far nor cause many small rounds.
_LEAST_GROWTH, _MOST_GROWTH = 1.1, 4


def excess(methods: Iterable[list[Row]], targets: Mapping[str, float]) -> dict[str, float]:
    """By metric, the methods' largest standard error over the target. Absent if none has it."""
    import pandas as pd

    from ordim.study.results.summaries import measures, summary

    worst: dict[str, float] = {}
    for rows in methods:
        table = pd.DataFrame(rows).fillna("").assign(method="", replicate=range(len(rows)))
        good = measures(table)
        for metric, value, error, count in summary(good):
            if metric in targets and count:
                if metric in good and good[metric].dropna().isin((0, 1)).all():
                    error = max(error, share_error(value, count))
                ratio = math.inf if math.isnan(error) else error / targets[metric]
                worst[metric] = max(worst.get(metric, 0), ratio)
    return worst


def share_error(share: float, count: int) -> float:
    """At Jeffreys's estimate, since 20 of 20 is no proof of a share of 1."""
    share = (share * count + 0.5) / (count + 1)
    return math.sqrt(share * (1 - share) / count)


def next_size(size: int, ratios: Mapping[str, float], most: int) -> int:
    if (ratio := max(ratios.values(), default=0)) <= 1:
        return size
    growth = min(max(ratio**2, _LEAST_GROWTH), _MOST_GROWTH)
    return max(size, min(math.ceil(size * growth), most))
