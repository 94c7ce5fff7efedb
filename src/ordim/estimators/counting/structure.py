"""How many traits there are, if most items measure one of several that may correlate.

That knowledge finds traits too weak or too correlated for a dense model to tell from noise.
"""

from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.special import betaln, gammaln

from ordim.kernels.simd.algebra import GROUP
from ordim.kernels.simd.lanes import padded
from ordim.kernels.simd.random import new_streams
from ordim.kernels.sparse.state import Structure, StructurePrior
from ordim.kernels.sparse.sweep import run_sweeps
from ordim.model.rotation import procrustes

LEAST_ITEMS = 3  # for a column to count as a trait
LEAST_LEVEL = 0.25  # of the primary loadings, for there to be any trait
MOST_CROSS = 0.14  # an SD of cross-loadings past which the count is not to be trusted
NOT_SIMPLE = -1

LOADINGS: dict[str, Any] = {
    "level": 0.55,
    "level_sd": 0.18,
    "spread": 0.09,
    "cross": 0.06,
    "log_sd": 0.6,
}
CORRELATIONS: dict[str, Any] = {"correlation_sd": 0.35, "most_correlation": 0.8, "scatter": 0.1}
# The scales of a questionnaire are often of one length, or nearly. Or else anything goes.
SIZE_SDS = 0.7, 2.0
UNEVEN = 4.0  # the traits' shares of the items are then Dirichlet with this
USUAL_ITEMS, ITEMS_LOG_SD = 6.0, 0.6  # the log of the items a trait is Student's t with 4 df
UNASSIGNED = 0.2, 15.0  # the share of items with no trait is Beta with these
NONE_WEIGHT = 4  # raises the prior of no trait to about that of any other count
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
    """Posterior draws of the number of traits, from two chains. Some may be `NOT_SIMPLE`.

    Both start with too many, since a false trait dissolves more easily than a true one forms.
    """
    prior = structure_prior(len(observed), columns)
    chains = [
        new_structure(rng, n, observed, attenuation, columns, traits)
        for traits in (columns, min(columns, detected + 2))
    ]

    def advance(sweeps: int) -> np.ndarray:
        sizes = np.zeros((len(chains), sweeps, columns), dtype=np.int16)
        scales = np.zeros((len(chains), sweeps, columns + 1))
        for c, chain in enumerate(chains):
            run_sweeps(chain, prior, sizes[c], scales[c])
        traits = np.sum(sizes >= LEAST_ITEMS, axis=2) * (scales[:, :, -1] > LEAST_LEVEL)
        simple = np.sum(sizes * (scales[:, :, :-1] - MOST_CROSS), axis=2) <= 0
        return np.ravel(np.where(simple | (traits < 2), traits, NOT_SIMPLE))

    advance(BURN_IN)
    traits = advance(FIRST_KEPT)
    if np.unique_counts(traits).counts.max() < SETTLED * len(traits):
        traits = np.concatenate([traits, advance(MORE_KEPT)])
    return np.repeat(traits, np.where(traits == 0, NONE_WEIGHT, 1))


def structure_prior(q: int, columns: int) -> StructurePrior:
    counts, traits = np.arange(q + 1), np.arange(1, columns + 1)[:, None]
    placed = q - counts
    by_size = [gammaln(counts + UNEVEN) - gammaln(UNEVEN)]
    by_count = [gammaln(traits * UNEVEN) - gammaln(traits * UNEVEN + placed)]
    for sd in SIZE_SDS:
        # Sizes are normal around their mean, and which items make up a size is uniform.
        by_size.append(gammaln(counts + 1) - counts**2 / (2 * sd**2))
        volume = (traits - 1) / 2 * np.log(2 * np.pi * sd**2) - np.log(traits) / 2
        by_count.append(placed**2 / (2 * sd**2 * traits) - volume - gammaln(placed + 1))
    shared = betaln(UNASSIGNED[0] + counts, UNASSIGNED[1] + placed) - betaln(*UNASSIGNED)
    shared = shared - 2.5 * np.log1p((np.log(q / traits / USUAL_ITEMS) / ITEMS_LOG_SD) ** 2 / 4)
    # Which of the columns are the occupied ones is immaterial.
    shared += gammaln(traits + 1) + gammaln(columns - traits + 1) - gammaln(columns + 1)
    return StructurePrior(
        **LOADINGS,
        **CORRELATIONS,
        by_size=np.array(by_size) + np.pad(BRIDGE, (1, q))[: q + 1],
        by_count=np.pad(np.array(by_count) + shared, ((0, 0), (1, 0), (0, 0))),
    )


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
    pattern = pattern @ procrustes(pattern[pivots], np.eye(traits))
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
        evenness=np.zeros(1, dtype=np.int64),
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
