"""Data for the tests of both EGA and NEST."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from ordim.model.responses import MISSING, Responses


def clustered(n, sizes, seed, correlation=0.3, loading=0.7, missing=0.0, cuts=(-1, -0.3, 0.3, 1)):
    """Answers to scales of these sizes, every second item reversed."""
    rng, k = np.random.default_rng(seed), len(sizes)
    traits = rng.multivariate_normal(np.zeros(k), correlation + (1 - correlation) * np.eye(k), n)
    latent = loading * np.repeat(traits, sizes, axis=1)
    latent += np.sqrt(1 - loading**2) * rng.standard_normal(latent.shape)
    latent[:, ::2] *= -1
    codes = np.where(rng.random(latent.shape) < missing, MISSING, np.digitize(latent, cuts))
    return Responses.from_codes(codes, len(cuts) + 1)


def with_idle_items(responses):
    """A constant item goes first, and one that nobody answered last."""
    codes = np.pad(responses.codes, ((0, 0), (1, 1)), constant_values=((0, 0), (2, MISSING)))
    return Responses.from_codes(codes, 5)


@st.composite
def awkward(draw):
    """Few respondents, copied items and many gaps: singular and indefinite correlations."""
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    n, q = draw(st.integers(1, 25)), draw(st.integers(1, 9))
    codes = rng.integers(draw(st.integers(2, 9)), size=(n, q))
    if draw(st.booleans()):
        codes = codes[:, rng.integers(q, size=q)]
    codes[rng.random((n, q)) < draw(st.sampled_from([0, 0.2, 0.6]))] = MISSING
    return Responses.from_codes(codes, 9)


def keyed(folder, name):
    """A real questionnaire, and other programs' counts for it."""
    values = pd.read_csv(folder / "keyed" / f"{name}.csv.gz").to_numpy(float)
    codes = np.nan_to_num(values - np.nanmin(values), nan=MISSING).astype(int)
    counts = pd.read_csv(folder / "reference" / "keyed_counts.csv", index_col="name")
    return Responses.from_codes(codes, codes.max() + 1), counts.loc[name]
