"""What items share beyond their traits. Residuals keep a variance of 1, so the truth holds."""

import numpy as np


def with_facets(
    rng: np.random.Generator,
    noise: np.ndarray,
    sizes: np.ndarray,
    facets: int,
    loadings: np.ndarray,
) -> np.ndarray:
    """Each trait's items are cut into that many runs, and each run shares a factor."""
    if facets == 1:
        return noise
    if not len(sizes) or sizes.min() < 2 * facets:
        raise ValueError(f"{facets} facets need {2 * facets} items or more in every trait.")
    runs = [trait * facets + np.arange(size) * facets // size for trait, size in enumerate(sizes)]
    shared = rng.standard_normal((len(noise), len(sizes) * facets))[:, np.concatenate(runs)]
    share = np.minimum(loadings**2, 0.95)
    return noise * np.sqrt(1 - share) + shared * np.sqrt(share)


def with_doublets(
    rng: np.random.Generator,
    noise: np.ndarray,
    sizes: np.ndarray,
    doublets: int,
    size: int,
    correlation: float,
) -> np.ndarray:
    """Groups of neighbouring items whose residuals correlate. The traits take them in turn."""
    sizes = sizes if len(sizes) else np.array([noise.shape[1]])
    for group in range(doublets):
        turn, trait = divmod(group, len(sizes))
        if (turn + 1) * size > sizes[trait]:
            raise ValueError(f"The traits have too few items for {doublets} doublets of {size}.")
        first = sizes[:trait].sum() + turn * size
        noise[:, first : first + size] *= np.sqrt(1 - correlation)
        noise[:, first : first + size] += rng.normal(0, np.sqrt(correlation), (len(noise), 1))
    return noise
