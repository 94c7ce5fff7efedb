"""The paper's sampler at a fixed truncation, in plain SciPy: the oracle for the compiled one."""

import numpy as np
from scipy import special, stats


def sample(codes, bounds, k, sweeps, rng, spike=0.05, shape=2, scale=2, kappa=1, a=2):
    """Yields the thresholds, the loadings and K* after each sweep."""
    (n, q), items = codes.shape, np.arange(codes.shape[1])
    cuts = np.tile([-np.inf, *bounds.mean(axis=1), np.inf], (q, 1))
    scores, loadings = rng.standard_normal((n, k)), np.tril(rng.standard_normal((q, k)))
    theta, weights, later = np.ones(k), np.full(k, 1 / k), np.triu(np.ones((k, k), bool), 1)
    for _ in range(sweeps):
        mean = scores @ loadings.T
        low = special.ndtr(np.where(codes < 0, -np.inf, cuts[items, codes]) - mean)
        high = special.ndtr(np.where(codes < 0, np.inf, cuts[items, codes + 1]) - mean)
        x = mean + special.ndtri(rng.uniform(low, high).clip(1e-15, 1 - 1e-15))

        for j in items:
            z = scores[:, : j + 1]
            loadings[j, : j + 1] = _normal(
                z.T @ z + np.diag(1 / theta[: j + 1]), z.T @ x[:, [j]], rng
            )
        scores = _normal(np.eye(k) + loadings.T @ loadings, loadings.T @ x.T, rng)
        for t, (least, most) in enumerate(bounds, 1):
            below = np.where(codes == t - 1, x, least).max(axis=0).clip(least, most)
            above = np.where(codes == t, x, most).min(axis=0).clip(below, most)
            cuts[:, t] = rng.uniform(below, above)

        in_spike = stats.norm.logpdf(loadings, scale=np.sqrt(spike)).sum(axis=0)
        in_slab = stats.multivariate_t.logpdf(
            loadings.T, shape=np.eye(q) * scale / shape, df=2 * shape
        )
        logs = np.log(weights) + np.where(later, in_slab[:, None], in_spike[:, None])
        rho = np.argmax(logs + rng.gumbel(size=(k, k)), axis=1)
        sticks = [
            rng.beta((a if h else kappa) + sum(rho == h), 1 + sum(rho > h)) for h in range(k - 1)
        ]
        weights = np.append(sticks, 1) * np.cumprod([1, *(1 - np.array(sticks))])
        slab = (scale + np.sum(loadings**2, axis=0) / 2) / rng.gamma(shape + q / 2, size=k)
        theta = np.where(rho > np.arange(k), slab, spike)
        yield cuts[:, 1:-1].copy(), loadings * (rho > np.arange(k)), sum(rho > np.arange(k))


def _normal(precision, linear, rng):
    noise = np.linalg.cholesky(precision) @ rng.standard_normal(linear.shape)
    return np.linalg.solve(precision, linear + noise).T
