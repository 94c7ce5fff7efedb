"""How many traits there are, if most items measure one of several that may correlate.

That knowledge finds traits too weak or too correlated for a dense model to tell from noise.
"""

from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.special import betaln, gammaln

from ordim.estimators.averages import facing
from ordim.kernels.algebra import GROUP
from ordim.kernels.lanes import padded
from ordim.kernels.random import new_streams
from ordim.kernels.structure_state import Structure, StructurePrior
from ordim.kernels.structure_sweep import run_sweeps

LEAST_ITEMS = 3  # for a column to count as a trait
LEAST_LOADING = 0.25  # for an item to count

LOADINGS: dict[str, Any] = {
    "level": 0.55,
    "level_sd": 0.2,
    "spread": 0.11,
    "cross": 0.06,
    "log_sd": 0.5,
}
CORRELATIONS: dict[str, Any] = {"correlation_sd": 0.35, "most_correlation": 0.8, "scatter": 0.1}
BALANCE = 8.0  # the traits' shares of the items are Dirichlet with this
USUAL_ITEMS, ITEMS_LOG_SD = 8.0, 0.8  # items a trait
STRAYS = 0.3, 12.0  # the share of items with no trait is Beta with these
BRIDGE = 1.0, 0.5  # log odds added for a column of one or two items, the way to a new trait

BURN_IN, FIRST_KEPT, MORE_KEPT = 100, 150, 850
SETTLED = 0.97  # the share of the first draws that must agree for no more to be made


def sample_traits(
    rng: np.random.Generator,
    n: int,
    observed: np.ndarray,
    attenuation: np.ndarray,
    columns: int,
    detected: int,
) -> np.ndarray:
    """Posterior draws of the number of traits, from two chains.

    Both start with too many, since a false trait dissolves more easily than a true one forms.
    """
    prior = structure_prior(len(observed), columns)
    chains = [
        new_structure(rng, n, observed, attenuation, columns, traits)
        for traits in (columns, min(columns, detected + 2))
    ]

    def advance(sweeps: int) -> np.ndarray:
        sizes = np.zeros((len(chains), sweeps, columns), dtype=np.int16)
        for chain, own in zip(chains, sizes, strict=True):
            run_sweeps(chain, prior, LEAST_LOADING, own)
        return np.sum(sizes >= LEAST_ITEMS, axis=2).ravel()

    advance(BURN_IN)
    traits = advance(FIRST_KEPT)
    if np.bincount(traits).max() < SETTLED * len(traits):
        traits = np.concatenate([traits, advance(MORE_KEPT)])
    return traits


def structure_prior(q: int, columns: int) -> StructurePrior:
    counts, traits = np.arange(q + 1), np.arange(1, columns + 1)[:, None]
    by_size = gammaln(counts + BALANCE) - gammaln(BALANCE)
    by_size[1:3] += BRIDGE[:q]
    placed = q - counts
    by_count = gammaln(traits * BALANCE) - gammaln(traits * BALANCE + placed)
    by_count += betaln(STRAYS[0] + counts, STRAYS[1] + placed) - betaln(*STRAYS)
    by_count -= np.log(q / traits / USUAL_ITEMS) ** 2 / (2 * ITEMS_LOG_SD**2)
    # Which of the columns are the occupied ones is immaterial.
    by_count += gammaln(traits + 1) + gammaln(columns - traits + 1) - gammaln(columns + 1)
    by_count = np.vstack([np.zeros(q + 1), by_count])
    return StructurePrior(**LOADINGS, **CORRELATIONS, by_size=by_size, by_count=by_count)


def new_structure(
    rng: np.random.Generator,
    n: int,
    observed: np.ndarray,
    attenuation: np.ndarray,
    columns: int,
    traits: int,
) -> Structure:
    """Start each item on its largest loading among that many rotated components."""
    q, room = len(observed), -(-columns // GROUP) * GROUP
    values, vectors = np.linalg.eigh(observed)
    pattern = vectors[:, -traits:] * np.sqrt(np.maximum(values[-traits:] - 0.5, 0.01))
    # Pivoting picks items that point in different directions, and the axes are turned to them.
    pivots = qr(vectors[:, -traits:].T, mode="r", pivoting=True)[1][:traits]
    pattern = pattern @ facing(pattern[pivots], np.eye(traits))
    owners, loadings = np.abs(pattern).argmax(axis=1), np.zeros((q, columns))
    primary = np.clip(pattern[np.arange(q), owners], -0.9, 0.9)
    loadings[np.arange(q), owners] = primary
    return Structure(
        n=float(n),
        observed=np.pad(observed.astype(np.float32), ((0, 0), (0, padded(q) - q))),
        attenuation=attenuation,
        loadings=loadings,
        uniqueness=1 - primary**2,
        owners=owners,
        signs=np.where(primary < 0, -1, 1),
        sizes=np.bincount(owners, minlength=columns + 1),
        correlations=np.eye(columns),
        cross=np.full(columns, 0.1),
        hyper=np.array([LOADINGS["level"], 0.15, 0.05]),
        weights=np.zeros((room, padded(q)), dtype=np.float32),
        matrices=np.zeros((6, columns, columns)),
        vectors=np.zeros((4, columns)),
        shared=np.zeros(room),
        choices=np.zeros(2 * columns + 1),
        stream=new_streams(rng, 1)[0],
    )
