"""The answers that the rule chooses among: each count, with and without acquiescence."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ordim.estimators.counting.evidence.correlations import Correlations, correlate
from ordim.estimators.counting.evidence.statistics import Evidence, gather
from ordim.estimators.counting.evidence.styles import (
    Acquiescence,
    acquiescence,
    describe,
    straight_liners,
)
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.responses import Responses

_STYLE_STATISTICS = 6


@dataclass(frozen=True, eq=False)
class Candidates:
    set_aside: np.ndarray  # a mask of the respondents who gave one answer throughout
    items: np.ndarray  # the places of those whose answers vary, which alone are counted
    data: Correlations
    styles: tuple[Acquiescence | None, ...]  # the first is None, for the data as they are
    evidence: tuple[Evidence, ...]  # with each of those partialled out
    # A row for each candidate:
    counts: np.ndarray
    views: np.ndarray  # its place in `styles` and `evidence`
    inputs: np.ndarray  # its statistics, their changes to the counts on either side, and the data's


def find_candidates(responses: Responses) -> Candidates | None:
    """None if fewer than two items vary."""
    set_aside = straight_liners(responses)
    kept = responses.take(~set_aside)
    items = np.flatnonzero(np.count_nonzero(kept.counts(), axis=1) > 1)
    if len(items) < 2:
        return None
    data = correlate(Spectrum(kept.take(columns=items)))
    evidence = gather(data)
    inputs = _inputs(evidence, np.zeros((len(evidence.by_count), _STYLE_STATISTICS)))
    counts = np.arange(len(inputs))
    plain = Candidates(set_aside, items, data, (None,), (evidence,), counts, counts * 0, inputs)
    return reduce(with_style, acquiescence(data, evidence), plain)


def with_style(found: Candidates, style: Acquiescence) -> Candidates:
    """Each count once more, with this style partialled out."""
    evidence = gather(style.rest)
    inputs = _inputs(evidence, describe(style, evidence))
    return replace(
        found,
        styles=(*found.styles, style),
        evidence=(*found.evidence, evidence),
        counts=np.append(found.counts, np.arange(len(inputs))),
        views=np.append(found.views, np.full(len(inputs), len(found.styles))),
        inputs=np.vstack([found.inputs, inputs]),
    )


def _inputs(evidence: Evidence, style: np.ndarray) -> np.ndarray:
    own, count = evidence.by_count[:-1], np.arange(len(evidence.by_count) - 1)[:, None]
    change = np.diff(evidence.by_count, axis=0)
    before = np.pad(change[:-1], ((1, 0), (0, 0))) * (count > 1)
    overall = np.tile(evidence.overall, (len(own), 1))
    return np.hstack([own, change, before, overall, style[:-1], count == 0, count == 1])
