"""An estimator, a generator and a metric of one's own. plugins.yaml names them."""

from dataclasses import replace

import numpy as np

from ordim import Dataset, Estimate, Responses, simulate


def kaiser(responses: Responses, *, seed: int, cutoff: float = 1.0) -> Estimate:
    """Kaiser's rule: count the eigenvalues of the correlations that exceed 1."""
    correlations = responses.to_frame().corr().fillna(0)
    return Estimate(n_dimensions=int(np.sum(np.linalg.eigvalsh(correlations) > cutoff)))


def careless(*, seed: int, n: int, q: int, k0: int, careless_share: float = 0.1) -> Dataset:
    """The paper's design, but some respondents give one and the same answer to every item."""
    rng = np.random.default_rng(seed)
    dataset = simulate(n, q, k0, seed=int(rng.integers(2**31)))
    codes, count = dataset.responses.codes.copy(), round(careless_share * n)
    codes[:count] = rng.integers(0, 5, size=(count, 1))
    return replace(dataset, responses=replace(dataset.responses, codes=codes))


def surplus(estimate: Estimate, dataset: Dataset) -> float:
    """How many dimensions too many. The summary has its mean, under the function's name."""
    return estimate.n_dimensions - dataset.n_dimensions
