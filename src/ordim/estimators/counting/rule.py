"""The count of traits: a posterior over the candidates, learned from draws of a stated prior."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ordim.estimators.counting import cautions
from ordim.estimators.counting.evidence.candidates import find_candidates, with_style
from ordim.estimators.counting.evidence.styles import Acquiescence, dominant_acquiescence
from ordim.estimators.counting.levels import by_size, find_levels
from ordim.estimators.counting.network import COUNT, familiar, trained
from ordim.estimators.mcmc.chains import one_blas_thread
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses

NOTABLE_SD = 0.25  # of acquiescence; most questionnaires have a little
STYLE_COST = 10  # missing a style spoils the loadings, while a needless one only adds a dimension
NOTABLE_SHARE = 0.01  # of straight-liners


@dataclass(frozen=True, eq=False)
class Count:
    """A count, and what the fit that follows must keep out of its traits."""

    estimate: Estimate
    set_aside: np.ndarray  # a mask of respondents
    acquiescence: np.ndarray | None = None  # each item's standardized loading on it


def count_traits(responses: Responses, *, without_sample: str | None = None) -> Estimate:
    """The count that `calibrated` gives, with no fit. Nothing in it is random.

    Args:
        responses: The answers.
        without_sample: Use weights that were trained without this sample's questionnaires.

    Returns:
        An `Estimate` with `dimension_probabilities`, `levels`, `level_clusters` and `warnings`.

    Examples:
        >>> import ordim
        >>> from ordim.estimators.counting.rule import count_traits
        >>> count_traits(ordim.simulate(n=500, q=20, k0=2, seed=1).responses).levels
        (2,)
    """
    with one_blas_thread():
        return count(responses, without_sample).estimate


def count(responses: Responses, without_sample: str | None) -> Count:
    if responses.n_items < 2:
        raise ValueError("One item cannot show how many dimensions there are. Give at least two.")
    scorer, found = trained(without_sample), find_candidates(responses)
    nobody = np.zeros(len(responses), dtype=bool)
    if found is None:
        nothing = Estimate(
            0,
            dimension_probabilities=np.array([1.0, 0.0]),
            levels=(),
            level_clusters=np.zeros((0, responses.n_items), dtype=int),
            warnings=("Fewer than two items have answers that vary, so no trait can be found.",),
        )
        return Count(nothing, nobody)
    scores = scorer.probabilities(found.inputs)
    probabilities = np.bincount(found.counts, scores[:, COUNT])
    k = int(probabilities.argmax())
    # Tried only once the count is settled, as training did not propose it.
    if k > 1 and (dominant := dominant_acquiescence(found.data, k)):
        found = reduce(with_style, dominant, found)
        scores = scorer.probabilities(found.inputs)
    favoured = (found.views > 0) & (found.data.above_noise > k > 1)
    chosen = int(np.argmax(scores[:, COUNT] * (found.counts == k) * STYLE_COST**favoured))
    view = found.views[chosen]
    levels = find_levels(found, scores, k, view)
    clusters = np.full((len(levels), responses.n_items), -1)
    for row, level in zip(clusters, levels, strict=True):
        row[found.items] = by_size(found.evidence[view].clusters[level])

    set_aside = found.set_aside if found.set_aside.mean() >= NOTABLE_SHARE else nobody
    style = found.styles[view]
    style = style if style and k and style.sd > NOTABLE_SD else None
    counted = responses.take(~found.set_aside, found.items)
    warnings = [
        *cautions.unfamiliar(familiar(found.inputs[chosen])),
        *cautions.ipsative(found.data),
        *cautions.close_call(probabilities),
        *cautions.straight_lining(set_aside),
        *cautions.careless(counted, found.data),
        *cautions.acquiescence(style),
        *cautions.near_duplicates(found.data, found.evidence[view].clusters[k], counted.items),
    ]
    estimate = Estimate(
        k,
        dimension_probabilities=probabilities,
        levels=levels,
        level_clusters=clusters,
        warnings=tuple(warnings),
    )
    return Count(estimate, set_aside, _for_all_items(style, found.items, responses.n_items))


def _for_all_items(style: Acquiescence | None, items: np.ndarray, q: int) -> np.ndarray | None:
    if style is None:
        return None
    loadings = np.zeros(q)
    loadings[items] = style.loadings
    return loadings
