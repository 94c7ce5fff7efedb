"""The arrays of one chain, laid out for the kernels.

Respondents are cut into equal blocks that fit in cache. Each block has its own random stream and
its own partial sums, so the result does not depend on which thread takes it.
"""

from typing import Any, NamedTuple

import numpy as np

from ordim.kernels.simd.algebra import GROUP
from ordim.kernels.simd.lanes import TABLE, padded
from ordim.kernels.simd.random import new_streams
from ordim.kernels.simd.truncated import ROWS, UNBOUNDED

BLOCK = 1024
PADDING = -2  # the code of a lane that holds no respondent; -1 is a missing answer


class State(NamedTuple):
    n: int
    codes: np.ndarray  # Y: block × item × respondent
    n_categories: np.ndarray
    latent: np.ndarray  # X, the paper's Y*: block × item × respondent
    scores: np.ndarray  # Z: block × column × respondent
    loadings: np.ndarray  # B: column × item
    cuts: np.ndarray  # γ between its sentinels: category c of item j is cuts[j, c : c + 2]
    sliding: np.ndarray  # item × cut: whether to find the nearest X on either side
    variances: np.ndarray  # θ
    active: np.ndarray  # whether each column is in the slab
    columns: np.ndarray  # [K], the number in use
    free_scores: np.ndarray  # columns that each lane may use: none in the padding
    free_loadings: np.ndarray  # likewise, and fewer for the first items of a triangular B
    streams: np.ndarray  # one for each block, then the chain's own
    cross: np.ndarray  # X'Z: block × item × column
    grams: np.ndarray  # Z'Z: block × column × column
    tallies: np.ndarray  # what the thresholds' step needs of X: block × item × category × 4
    maps: np.ndarray  # a shift and a slope for X: item × 2 × `blocks.slot`
    matrices: np.ndarray  # K×K scratch; the score pass reads its Cholesky factor from the first
    scratch: np.ndarray  # thread × row × respondent
    shared_flags: np.ndarray  # atomic counters, by which the thread pool shares out blocks


class Draws(NamedTuple):
    """Room for a batch of kept draws, with the active columns first."""

    n_active: np.ndarray
    loadings: np.ndarray  # draw × column × item
    cuts: np.ndarray
    scores: np.ndarray  # draw × column × respondent, for as many respondents as it has room


def new_state(
    rng: np.random.Generator,
    codes: np.ndarray,
    n_categories: np.ndarray,
    loadings: np.ndarray,
    thresholds: np.ndarray,
    scores: np.ndarray,
    triangular: bool = False,
    threads: int = 1,
) -> State:
    """A chain at the given start, with θ = 1. Arrays come as the model has them: by rows."""
    (n, q), k, most = codes.shape, loadings.shape[1], int(n_categories.max())
    blocks = -(-n // BLOCK)
    length = padded(-(-n // blocks))
    room, table = padded(max(k, 1), GROUP), padded(most - PADDING, TABLE)

    def by_block(values: np.ndarray, rows: int, dtype: Any, fill: int = 0) -> np.ndarray:
        out = _aligned((blocks, rows, length), dtype, fill)
        for block in range(blocks):
            part = values[block * length : (block + 1) * length].T
            out[block, : len(part), : part.shape[1]] = part
        return out

    free_loadings = _aligned((padded(q),))
    free_loadings[:q] = np.arange(1, q + 1) if triangular else room
    by_column = _aligned((room, padded(q)))
    by_column[:k, :q] = np.tril(loadings).T if triangular else loadings.T
    cuts = np.full((q, most + 1), UNBOUNDED)
    cuts[:, 0] = -UNBOUNDED
    cuts[:, 1:-1] = np.where(np.isnan(thresholds), UNBOUNDED, thresholds)
    streams = new_streams(rng, blocks + 1)
    return State(
        n=n,
        codes=by_block(codes, q, np.int8, PADDING),
        n_categories=n_categories.astype(np.int64),
        latent=_aligned((blocks, q, length)),
        scores=by_block(scores, room, np.float32),
        loadings=by_column,
        cuts=cuts,
        sliding=np.ones((q, most), dtype=bool),
        variances=np.ones(room),
        active=np.arange(room) < k,
        columns=np.array([k], dtype=np.int64),
        free_scores=by_block(np.full((n, 1), room), 1, np.float32).reshape(blocks, length),
        free_loadings=free_loadings,
        streams=_aligned(streams.shape, np.uint64, streams),
        cross=np.zeros((blocks, q, room)),
        grams=np.zeros((blocks, room, room)),
        tallies=np.zeros((blocks, q, most, 4)),
        maps=np.zeros((q, 2, table), dtype=np.float32),
        matrices=np.zeros((3, room, room)),
        scratch=_aligned((min(threads, blocks), ROWS + 2, max(length, padded(table)))),
        shared_flags=np.zeros(8, dtype=np.int64),
    )


def new_draws(state: State, count: int, k: int, with_scores: bool) -> Draws:
    return Draws(
        n_active=np.zeros(count, dtype=np.int64),
        loadings=np.zeros((count, k, len(state.cuts)), dtype=np.float32),
        cuts=np.zeros((count, *state.cuts.shape), dtype=np.float32),
        scores=np.zeros((count, k, state.free_scores.size * with_scores), dtype=np.float32),
    )


def _aligned(shape: tuple[int, ...], dtype: Any = np.float32, fill: Any = 0) -> np.ndarray:
    """An array that starts on a cache line, since a vector load that straddles two costs double."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, dtype=np.uint8)
    start = -raw.ctypes.data % 64
    out = raw[start : start + size].view(dtype).reshape(shape)
    out[...] = fill
    return out
