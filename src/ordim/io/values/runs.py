"""Runs of evenly spaced codes, which tell a numeric scale from the codes that lie outside it."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import pairwise


def main_run(counts: Counter[int], runs: list[list[int]] | None = None) -> list[int]:
    """The counted codes that lie together, without those that stand apart."""
    parts = [[code for code in run if code in counts] for run in runs or split_runs(counts)]

    def claim(part: list[int]) -> tuple[bool, int, int]:
        return len(part) > 1 and 1 in part, len(part), sum(counts[code] for code in part)

    return max(parts, key=claim, default=[])


def usual_step(codes: Iterable[int]) -> int:
    """The usual distance between codes: 1, or 25 for 0, 25, 50, 75, 100."""
    steps = Counter(high - low for low, high in pairwise(sorted(codes)))
    return min(steps, key=lambda step: (-steps[step], step), default=1)


def split_runs(codes: Collection[int]) -> list[list[int]]:
    """Split the codes at gaps. One unchosen category is no gap, but beside -1 or 7, 8, 9."""
    step = usual_step(codes)

    def adjoin(low: int, high: int) -> bool:
        # -2, -1, 1, 2 is a scale with no middle, whereas -1, 1, 2 is a scale and an outlying code.
        negative = low < 0 < high and (low - step in codes) != (high + step in codes)
        nines = high in (7, 8, 9) and 9 in codes and 10 not in codes
        return high - low == step or (high - low == 2 * step and not negative and not nines)

    runs: list[list[int]] = []
    for code in sorted(codes):
        if run := next((run for run in runs if adjoin(run[-1], code)), None):
            run.append(code)
        else:
            runs.append([code])
    return runs
