"""All the work that touches every answer, done for one block of respondents."""

from typing import Any

import numpy as np

from ordim.kernels.chain.state import PADDING, State
from ordim.kernels.jit import inline, kernel, step
from ordim.kernels.simd.algebra import dots, draw_gaussians, gram, multiply
from ordim.kernels.simd.lanes import (
    TABLE,
    WIDTH,
    greatest_negative,
    highest,
    least_positive,
    load,
    lowest,
    pick,
    splat,
    store,
    total,
    where,
)
from ordim.kernels.simd.truncated import LOWER, MEAN, ROWS, SPARE, UNBOUNDED, UPPER, draw_truncated

# A task is a sum of these, done in this order.
AUGMENT = 1  # draw X
MOMENTS = 2  # tally each category's sums for the stretch; only with AUGMENT
MOVE = 4  # apply `maps` to X
EXTREMES = 8  # tally the nearest X on either side of each cut; only with AUGMENT or MOVE
CROSS = 16  # X'Z
PROJECT = 32  # overwrite Z with XB
SCORES = 64  # draw Z, given XB in its place
GRAM = 128  # Z'Z

_BY_ITEM = AUGMENT | MOVE | CROSS
_BOUNDS = ROWS  # two more rows of scratch: the lower and the upper bound of each code


@kernel
def work_on_block(state: State, task: int, block: int, thread: int) -> None:
    k = state.columns[0]
    stream, scratch = state.streams[block], state.scratch[thread]
    latent, scores = state.latent[block], state.scores[block]
    # An item's row goes through all its stages while it is still in the nearest cache.
    for j in range(len(latent) if task & _BY_ITEM else 0):
        x, codes, cuts, size = (
            latent[j],
            state.codes[block, j],
            state.cuts[j],
            state.n_categories[j],
        )
        if task & AUGMENT:
            _tabulate_bounds(cuts, size, scratch)
            _predict(state.loadings, j, k, scores, codes, size, scratch)
            draw_truncated(stream, scratch, x)
        if task & MOMENTS:
            _tally_moments(x, codes, cuts, size, scratch, state.tallies[block, j])
        if task & MOVE:
            _move(x, codes, size, state.maps[j])
        if task & EXTREMES:
            _tally_extremes(
                x, codes, cuts, size, state.sliding[j], scratch, state.tallies[block, j]
            )
        if task & CROSS:
            dots(scores, k, x, state.cross[block, j])
    if task & PROJECT:
        multiply(state.loadings, k, latent, scores)
    if task & SCORES:
        draw_gaussians(stream, state.matrices[0], k, state.free_scores[block], scores, 1.0)
    if task & GRAM:
        gram(scores, k, state.grams[block])


@inline
def slot(code: int) -> int:
    """A code's place in a table. Each group of TABLE is turned, so that a code is its index."""
    return ((code - PADDING) & -TABLE) + (code & (TABLE - 1))


@inline
def _look_up(tables: np.ndarray, row: int, code: Any, size: int) -> tuple[Any, Any]:
    """Each code's entry in two rows of `tables`. Permutes cost far less than gathers."""
    first, second = pick(tables, (row, 0), code), pick(tables, (row + 1, 0), code)
    for start in range(TABLE, size - PADDING, TABLE):
        earlier = code < start + PADDING
        first = where(earlier, first, pick(tables, (row, start), code))
        second = where(earlier, second, pick(tables, (row + 1, start), code))
    return first, second


@inline
def _tabulate_bounds(cuts: np.ndarray, size: int, scratch: np.ndarray) -> None:
    """Each code's interval. It ends just short of its upper cut, so that X is never on it."""
    for code in range(PADDING, 0):
        scratch[_BOUNDS, slot(code)], scratch[_BOUNDS + 1, slot(code)] = -UNBOUNDED, UNBOUNDED
    for code in range(size):
        at, upper = np.uintp(slot(code)), cuts[np.uintp(code + 1)]
        scratch[_BOUNDS, at] = cuts[np.uintp(code)]
        scratch[_BOUNDS + 1, at] = upper - (abs(upper) * 2.0**-23 + 1e-30)


@inline
def _predict(
    loadings: np.ndarray,
    j: int,
    k: int,
    scores: np.ndarray,
    codes: np.ndarray,
    size: int,
    scratch: np.ndarray,
) -> None:
    """Each answer's mean and its bounds."""
    for i in range(0, len(codes), WIDTH):
        mean = splat(0)
        for h in range(k):
            mean += loadings[np.uintp(h), np.uintp(j)] * load(scores, (h, i))
        store(scratch, (MEAN, i), mean)
        lower, upper = _look_up(scratch, _BOUNDS, load(codes, i), size)
        store(scratch, (LOWER, i), lower)
        store(scratch, (UPPER, i), upper)


@step
def _tally_extremes(
    x: np.ndarray,
    codes: np.ndarray,
    cuts: np.ndarray,
    size: int,
    wanted: np.ndarray,
    scratch: np.ndarray,
    tally: np.ndarray,
) -> None:
    """tally[c] = the nearest X below cut c, and the nearest above it."""
    copied = False
    for c in range(1, size):
        if not wanted[c]:
            continue
        for i in range(0, 0 if copied else len(x), WIDTH):
            store(scratch, (SPARE, i), where(load(codes, i) < 0, UNBOUNDED, load(x, i)))
        copied = True
        cut, below, above = np.float32(cuts[c]), splat(-UNBOUNDED), splat(UNBOUNDED)
        for i in range(0, len(x), WIDTH):
            distance = load(scratch, (SPARE, i)) - cut
            below, above = greatest_negative(below, distance), least_positive(above, distance)
        tally[c, 0], tally[c, 1] = cut + highest(below), cut + lowest(above)


@step
def _tally_moments(
    x: np.ndarray,
    codes: np.ndarray,
    cuts: np.ndarray,
    size: int,
    scratch: np.ndarray,
    tally: np.ndarray,
) -> None:
    """tally[c] = Σe, Σed, Σd, Σd² for the residual e and the height d of X in its category.

    The outer categories need only Σe, so tally[0, 1] holds the whole item's Σe².
    """
    first = last = squares = splat(0)
    for i in range(0, len(x), WIDTH):
        code = load(codes, i)
        store(scratch, (SPARE, i), code)
        e = where(code > PADDING, load(x, i) - load(scratch, (MEAN, i)), 0)
        store(scratch, (MEAN, i), e)
        squares += e * e
        first = where(code == 0, first + e, first)
        last = where(code == size - 1, last + e, last)
    tally[0, 0], tally[0, 1], tally[size - 1, 0] = total(first), total(squares), total(last)
    for c in range(1, size - 1):
        sum_e = sum_ed = sum_d = sum_dd = splat(0)
        floor, category = splat(cuts[c]), splat(c)
        for i in range(0, len(x), WIDTH):
            inside = load(scratch, (SPARE, i)) == category
            e, d = load(scratch, (MEAN, i)), where(inside, load(x, i) - floor, 0)
            sum_e = where(inside, sum_e + e, sum_e)
            sum_ed += e * d
            sum_d += d
            sum_dd += d * d
        tally[c, 0], tally[c, 1] = total(sum_e), total(sum_ed)
        tally[c, 2], tally[c, 3] = total(sum_d), total(sum_dd)


@step
def _move(x: np.ndarray, codes: np.ndarray, size: int, maps: np.ndarray) -> None:
    """The padding's map is zero, so that it adds nothing to XB."""
    for i in range(0, len(x), WIDTH):
        shift, slope = _look_up(maps, 0, load(codes, i), size)
        store(x, i, shift + slope * load(x, i))
