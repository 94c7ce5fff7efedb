"""All the work that touches every answer, done for one block of respondents."""

import numpy as np

from ordim.kernels.chain.state import PADDING, State
from ordim.kernels.jit import step
from ordim.kernels.simd.algebra import dots, draw_gaussians, gram, multiply
from ordim.kernels.simd.lanes import (
    WIDTH,
    highest,
    load,
    lowest,
    maximum,
    minimum,
    splat,
    store,
    total,
    where,
)
from ordim.kernels.simd.truncated import LOWER, MEAN, UNBOUNDED, UPPER, draw_truncated

# A task is a sum of these, done in this order.
AUGMENT = 1  # draw X
MOMENTS = 2  # tally each category's sums for the stretch; only with AUGMENT
MOVE = 4  # apply `maps` to X
EXTREMES = 8  # tally each category's least and greatest X; only with AUGMENT or MOVE
CROSS = 16  # X'Z
PROJECT = 32  # overwrite Z with XB
SCORES = 64  # draw Z, given XB in its place
GRAM = 128  # Z'Z

_BY_ITEM = AUGMENT | MOVE | CROSS
_CODE = 3  # the scratch row that holds an item's codes as floats


@step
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
            _predict(state.loadings, j, k, scores, scratch)
            _bound(codes, cuts, size, scratch)
            draw_truncated(stream, scratch, x)
        if task & MOMENTS:
            _tally_moments(x, cuts, size, scratch, state.tallies[block, j])
        if task & MOVE:
            _move(x, codes, size, state.maps[j], scratch)
        if task & EXTREMES:
            _tally_extremes(x, size, scratch, state.tallies[block, j])
        if task & CROSS:
            dots(scores, k, x, state.cross[block, j])
    if task & PROJECT:
        multiply(state.loadings, k, latent, scores)
    if task & SCORES:
        draw_gaussians(stream, state.matrices[0], k, state.free_scores[block], scores)
    if task & GRAM:
        gram(scores, k, state.grams[block])


@step
def _predict(loadings: np.ndarray, j: int, k: int, scores: np.ndarray, scratch: np.ndarray) -> None:
    for i in range(0, scores.shape[1], WIDTH):
        mean = splat(0)
        for h in range(k):
            mean += loadings[np.uintp(h), j] * load(scores, (h, i))
        store(scratch, (MEAN, i), mean)


@step
def _bound(codes: np.ndarray, cuts: np.ndarray, size: int, scratch: np.ndarray) -> None:
    """Each answer's interval, by selects, which cost less than gathers."""
    for i in range(0, len(codes), WIDTH):
        code, lower, upper = load(codes, i), splat(-UNBOUNDED), splat(UNBOUNDED)
        category = splat(0)
        for c in range(1, size):
            cut = cuts[np.uintp(c)]
            upper = where(code == category, cut, upper)
            category += 1
            lower = where(code == category, cut, lower)
        store(scratch, (_CODE, i), code)
        store(scratch, (LOWER, i), lower)
        store(scratch, (UPPER, i), upper)


@step
def _tally_extremes(x: np.ndarray, size: int, scratch: np.ndarray, tally: np.ndarray) -> None:
    """tally[c] = the least and the greatest X in category c."""
    for c in range(size):
        least, greatest, category = splat(UNBOUNDED), splat(-UNBOUNDED), splat(c)
        for i in range(0, len(x), WIDTH):
            inside, value = load(scratch, (_CODE, i)) == category, load(x, i)
            least = where(inside, minimum(least, value), least)
            greatest = where(inside, maximum(greatest, value), greatest)
        tally[c, 0], tally[c, 1] = lowest(least), highest(greatest)


@step
def _tally_moments(
    x: np.ndarray, cuts: np.ndarray, size: int, scratch: np.ndarray, tally: np.ndarray
) -> None:
    """tally[c] = Σe, Σed, Σd, Σd² for the residual e and the height d of X in its category.

    The outer categories need only Σe, so tally[0, 1] holds the whole item's Σe².
    """
    first = last = squares = splat(0)
    for i in range(0, len(x), WIDTH):
        code = load(scratch, (_CODE, i))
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
            inside = load(scratch, (_CODE, i)) == category
            e, d = load(scratch, (MEAN, i)), where(inside, load(x, i) - floor, 0)
            sum_e = where(inside, sum_e + e, sum_e)
            sum_ed += e * d
            sum_d += d
            sum_dd += d * d
        tally[c, 0], tally[c, 1] = total(sum_e), total(sum_ed)
        tally[c, 2], tally[c, 3] = total(sum_d), total(sum_dd)


@step
def _move(
    x: np.ndarray, codes: np.ndarray, size: int, maps: np.ndarray, scratch: np.ndarray
) -> None:
    """Zero in the padding, which then adds nothing to XB."""
    for i in range(0, len(x), WIDTH):
        code, value = load(codes, i), load(x, i)
        store(scratch, (_CODE, i), code)
        moved = where(code > PADDING, maps[1, 0] * value, 0)
        category = splat(0)
        for c in range(1, size + 1):
            at = np.uintp(c)
            moved = where(code == category, maps[0, at] + maps[1, at] * value, moved)
            category += 1
        store(x, i, moved)
