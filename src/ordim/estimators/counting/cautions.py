"""The warnings that go with a count. Each check gives its sentence, or none."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from ordim.estimators.counting.evidence.correlations import Correlations
from ordim.estimators.counting.evidence.styles import Acquiescence
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.responses import MISSING, Responses

CLOSE_CALL = 0.8  # a probability below this
DUPLICATE = 0.75  # the least latent correlation of near-duplicate items
CARELESS_SHARE = 0.065  # above the 0.047 that answers with no structure would give
_CARELESS_LOG_ODDS = -3  # before a respondent's answers are seen
_MOST_ROWS = 4000


def unfamiliar(familiar: bool) -> list[str]:
    message = (
        "These answers are unlike any questionnaire that the count was trained on, so neither it "
        "nor its probability can be trusted. Check how the items were read, and look at the scree."
    )
    return [] if familiar else [message]


def ipsative(data: Correlations) -> list[str]:
    """Under any factor model, the total varies at least as much as the items' unique parts."""
    message = (
        "Every respondent's answers add up to much the same total, as ranks or forced choices do. "
        "Such ipsative answers are unlike any that the count was trained on. Do not trust it."
    )
    margin = np.exp(-np.sqrt(50 / data.n))  # for sampling error
    return [message] if data.matrix.sum() < margin * data.uniqueness.sum() / 2 else []


def close_call(probabilities: np.ndarray) -> list[str]:
    first, second = np.argsort(-probabilities, kind="stable")[:2]
    message = (
        f"The number of traits is a close call: {first} has a probability of "
        f"{probabilities[first]:.0%}, and {second} of {probabilities[second]:.0%}. Fit both, and "
        "compare what their traits mean."
    )
    return [message] if probabilities[first] < CLOSE_CALL else []


def straight_lining(set_aside: np.ndarray) -> list[str]:
    message = (
        f"{set_aside.sum():,} respondents ({set_aside.mean():.0%}) gave the same answer "
        "throughout. Such straight-lining is careless responding and no trait, so their answers "
        "were set aside and their scores say nothing. Remove them from the file."
    )
    return [message] if set_aside.any() else []


def acquiescence(style: Acquiescence | None) -> list[str]:
    if style is None:
        return []
    return [
        "Some respondents agree more than others, whichever way an item is worded. This response "
        f"style, acquiescence, has an SD of {style.sd:.2f} on the scale of the loadings. It is not "
        "counted as a trait, and is kept out of the loadings and scores."
    ]


def careless(responses: Responses, data: Correlations) -> list[str]:
    share = careless_share(responses, data)
    message = (
        f"About {share:.0%} of the respondents seem to answer at random, or only in extremes. Such "
        "careless responding is not counted as a trait, but it distorts the loadings. Screen them."
    )
    return [message] if share * data.n > max(CARELESS_SHARE * data.n, 10) else []


def careless_share(responses: Responses, data: Correlations) -> float:
    """The mean probability that a respondent's answers are uniform, not from a normal copula."""
    responses = responses.take(slice(None, None, -(-len(responses) // _MOST_ROWS)))
    codes, q = responses.codes, responses.n_items
    counts, scores = responses.counts(), Spectrum(responses).scores(0)
    shares = (counts + 0.5) / (counts.sum(axis=1, keepdims=True) + 1)
    margins = np.log(shares * responses.n_categories[:, None])[np.arange(q), codes]
    model = data.common + np.diag(data.uniqueness)
    copula = np.sum(scores * (scores - scores @ np.linalg.inv(model)), axis=1)
    copula -= np.linalg.slogdet(model)[1]
    against = (np.sum(margins, axis=1) + copula / 2)[np.all(codes != MISSING, axis=1)]
    return float(np.sum(expit(_CARELESS_LOG_ODDS - against)) / max(len(against), 1))


def near_duplicates(data: Correlations, clusters: np.ndarray, names: Sequence[str]) -> list[str]:
    """A few items that are much closer to each other than to the rest of their trait."""
    scale = np.outer(data.attenuation, data.attenuation)
    latent = np.minimum(np.abs(data.matrix) / scale, 1) * ~np.eye(len(names), dtype=bool)
    _, groups = connected_components((latent > DUPLICATE) & (np.abs(data.matrix) > 0.5))
    found = []
    for group in np.flatnonzero(np.bincount(groups) > 1):
        own = groups == group
        if np.sum(np.isin(clusters, clusters[own]) & ~own) < own.sum():
            continue
        within, outside = latent[own][:, own].max(axis=1).min(), latent[own][:, ~own].max()
        error = (1 - outside**2) / np.sqrt(data.n) / scale[own][:, own].min()
        if within - outside > max((1 - outside) / 2, 3 * error):
            *others, last = compress(names, own)
            found.append(f"{', '.join(others)} and {last}")
    message = (
        f"Some items are near-duplicates of each other: {'; '.join(found)}. What only they share "
        "is not counted as a trait, but it inflates their loadings. Keep one of each group."
    )
    return [message] if found else []
