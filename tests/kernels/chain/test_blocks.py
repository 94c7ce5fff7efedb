import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ordim.kernels.chain import blocks
from ordim.kernels.chain.state import new_state


@settings(deadline=None)
@given(st.integers(2, 40), st.integers(1, 7), st.integers(0, 10**6))
def test_the_work_on_a_block_agrees_with_numpy(size, k, seed):
    """With up to 40 categories, the answers' tables take one to six registers."""
    rng, n, q = np.random.default_rng(seed), 75, 3
    cuts = np.sort(rng.normal(size=(q, size - 1)), axis=1)
    codes, loadings = rng.integers(-1, size, (n, q)), rng.normal(size=(q, k))
    state = new_state(rng, codes, np.full(q, size), loadings, cuts, rng.normal(size=(n, k)))
    scores = state.scores[0, :k].astype(float)

    blocks.work_on_block(state, blocks.AUGMENT | blocks.EXTREMES | blocks.CROSS, 0, 0)
    x = state.latent[0, :, :n].T.astype(float)
    drawn = np.sum(x[:, :, None] >= cuts.astype(np.float32), axis=2)
    assert np.array_equal(drawn[codes >= 0], codes[codes >= 0])
    for j, c in np.ndindex(q, size - 1):
        below, above = x[(codes[:, j] >= 0) & (codes[:, j] <= c), j], x[codes[:, j] > c, j]
        nearest = below.max(initial=-99), above.min(initial=99)
        assert np.allclose(state.tallies[0, j, c + 1, :2].clip(-99, 99), nearest, atol=1e-5)
    assert np.allclose(state.cross[0, :, :k], x.T @ scores[:, :n].T, atol=1e-3)

    shifts, slopes = maps = rng.normal(size=(2, size + 1))  # the last is a missing answer's
    state.maps[:, :, [blocks.slot.py_func(code) for code in [*range(size), -1]]] = maps
    blocks.work_on_block(state, blocks.MOVE | blocks.PROJECT, 0, 0)
    moved = shifts[codes] + slopes[codes] * x
    assert np.allclose(state.scores[0, :k, :n].T, moved @ loadings, atol=1e-3)
    assert not state.scores[0, :k, n:].any()
