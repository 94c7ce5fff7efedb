"""Major dimensions and minor ones.

A real questionnaire has a long tail of small dimensions, from wording and from facets. Its major
dimensions are those before the last clear step down in the scree of the variance explained.
"""

import math
from typing import NamedTuple

import numpy as np

from ordim.estimators.counting.detection import Detection
from ordim.estimators.counting.structure import LEAST_ITEMS
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.rotation import rotate

FIRST_STEP = 8.0  # correlated traits alone can make the first step this large, so it is discounted
AGAINST_LARGEST = 0.7  # a clear step is also this much of the largest, in logarithms
# No one value of a limit could be defended, so each draw is judged by limits of its own. That
# turns a close call into a low confidence.
CLEAR_STEP, STEP_LOG_SD = 1.45, 0.06  # a dimension's share over the next one's
SALIENT, SALIENT_SD = 0.32, 0.03  # a loading that explains a tenth of its item's variance
PLAUSIBLE_STEP = 0.7  # how much of a clear step is enough where the sparse model has that count

_STEPS_CHECKED = 12  # the highest ones, since each costs a rotation


class Steps(NamedTuple):
    """For each draw, numbers of dimensions that come before a step, with 0 for no such step."""

    last_clear: np.ndarray
    largest: np.ndarray
    plausible: np.ndarray  # draw × number of dimensions


def steps_down(rng: np.random.Generator, spectrum: Spectrum, detection: Detection) -> Steps:
    """A step counts only if each dimension before it, once rotated, has salient items."""
    shares = np.concatenate(list(detection.shares))
    count, columns = shares.shape
    # Twice the share that can be told from noise at all: a fall from about there to 0 is no step.
    noise = 2 * np.mean(spectrum.attenuation**-2 - np.diag(detection.common))
    noise /= math.sqrt(spectrum.responses.codes.size)
    steps = np.full((count, columns), -np.inf)  # column k is the step after k dimensions
    steps[:, 1:] = np.log(np.maximum(shares[:, :-1], 1e-9) / np.maximum(shares[:, 1:], noise))
    steps[:, 1:2] -= math.log(FIRST_STEP)

    salience = np.zeros(columns)
    values, vectors = np.linalg.eigh(detection.common)
    heights = steps[:, : detection.n_active.max() + 1].mean(axis=0)
    for k in np.argsort(-heights)[:-1][:_STEPS_CHECKED]:
        salience[k] = _weakest_salience(vectors[:, -k:] * np.sqrt(np.abs(values[-k:])))
    steps[salience < rng.normal(SALIENT, SALIENT_SD, (count, 1))] = -np.inf

    least = rng.normal(math.log(CLEAR_STEP), STEP_LOG_SD, (count, 1))
    clear = steps >= np.maximum(least, AGAINST_LARGEST * steps.max(axis=1, keepdims=True))
    last_clear = np.max(clear * np.arange(columns), axis=1)
    return Steps(last_clear, steps.argmax(axis=1), steps >= PLAUSIBLE_STEP * least)


def _weakest_salience(loadings: np.ndarray) -> float:
    """The least, over the oblimin factors, of the third largest primary loading."""
    sizes = np.abs(rotate(loadings, starts=3).pattern)
    primary = sizes * (sizes == sizes.max(axis=1, keepdims=True))
    return float(np.sort(primary, axis=0)[-LEAST_ITEMS].min())
