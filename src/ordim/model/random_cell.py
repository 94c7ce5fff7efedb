"""A generator that draws its own design, over the factors that studies of factor retention vary."""

import numpy as np

from ordim.model.simulation import Dataset, simulate


def random_cell(seed: int | None = None) -> Dataset:
    """Draw a design at random, and one data set from it.

    150 to 1,000 respondents (log-uniform); 1 to 6 traits that correlate 0 to 0.5, with 4 to 12
    items each; standardized loadings within 0.1 of a level from 0.4 to 0.7; cross-loadings of up
    to 0.15; 2 to 7 categories; thresholds moved by up to 1, either way.

    Args:
        seed: Decides both the design and the answers. None gives new ones each time.

    Returns:
        A `Dataset`, as from `ordim.simulate`.

    Examples:
        >>> from ordim.model.random_cell import random_cell
        >>> data = random_cell(seed=1)
        >>> 1 <= data.n_dimensions <= 6 and 150 <= len(data.responses) <= 1000
        True
    """
    rng = np.random.default_rng(seed)
    k0 = int(rng.integers(1, 7))
    typical = rng.integers(4, 13)
    sizes = np.clip(typical + rng.integers(-2, 3, k0), 4, 12).tolist()
    level = rng.uniform(0.4, 0.7)
    categories = int(rng.integers(2, 8))
    return simulate(
        n=round(np.exp(rng.uniform(np.log(150), np.log(1000)))),
        q=sum(sizes),
        k0=k0,
        seed=int(rng.integers(2**63)),
        categories=categories,
        loadings=(level - 0.1, level + 0.1),
        standardized=True,
        correlation=rng.uniform(0, 0.5),
        cross_loadings=rng.uniform(0, 0.15),
        items_per_trait=sizes,
        threshold_range=min(0.5 * (categories - 1), 2.0),
        skew=rng.uniform(0, 1),
    )
