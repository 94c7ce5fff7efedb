"""The default method: detect dimensions, count the traits among them, and fit that many."""

import math
from dataclasses import replace

import numpy as np

from ordim.estimators.chains import Progress, Runner, Schedule, one_blas_thread
from ordim.estimators.detection import Detection, columns_needed, detect
from ordim.estimators.fast import fit_fixed, plan, profile
from ordim.estimators.salience import steps_down
from ordim.estimators.spectrum import Spectrum
from ordim.estimators.structure import LEAST_ITEMS, sample_traits
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses

DETECTION_SWEEPS, DETECTION_BURN_IN = 350, 150
DETECTION_DRAWS = 50  # kept from each chain
SPARSE_COLUMNS, SPARSE_SPARE = 8, 3  # the sparse model has the first, or the second to spare
SPARSE_WORK = 2 * 10**6  # items × columns³, past which the sparse model would take minutes
LEAST_RESPONDENTS = 10  # for the sparse model's normal likelihood to mean anything


def calibrated(
    responses: Responses,
    *,
    seed: int | None = None,
    iterations: int | None = None,
    burn_in: int | None = None,
    thin: int = 1,
    chains: int = 2,
    max_iterations: int | None = None,
    threads: int = 1,
    progress: Progress | None = None,
) -> Estimate:
    """Choose the number of dimensions, and estimate the model with that number fixed.

    `iterations` and `burn_in`, where given, set the length of both the detection and the fit.
    The other settings are those of `fast`.
    """
    if responses.n_items < 2:
        raise ValueError("One item cannot show how many dimensions there are. Give at least two.")
    schedule, limit = plan(responses, iterations, burn_in, thin, chains, max_iterations)
    sweeps, discard = DETECTION_SWEEPS, DETECTION_BURN_IN
    if iterations is not None:
        sweeps, discard = schedule.iterations, schedule.burn_in
    search = Schedule(sweeps, discard, math.ceil((sweeps - discard) / DETECTION_DRAWS), chains)
    runner = Runner(responses, seed, threads, progress)
    runner.total = chains * (search.iterations + schedule.iterations)
    with one_blas_thread():
        spectrum = Spectrum(responses)
        detection = detect(spectrum, columns_needed(spectrum), runner, search)
        probabilities = dimension_probabilities(runner.generator(), spectrum, detection)
        k = int(probabilities.argmax())
        fitted = fit_fixed(spectrum, k, runner, schedule, limit)
    return replace(
        fitted,
        dimension_probabilities=probabilities,
        n_detectable=detection.mode,
        detectable_posterior=detection.posterior,
        trace=detection.trace,
        profile=_whole_profile(detection, fitted),
        diagnostics={
            **fitted.diagnostics,
            "columns": detection.columns,
            "at_cap": detection.mode == detection.columns,
        },
        warnings=(*_warnings(detection, k), *fitted.warnings),
    )


def dimension_probabilities(
    rng: np.random.Generator, spectrum: Spectrum, detection: Detection
) -> np.ndarray:
    """The sparse model's count, unless more dimensions are detected than it has traits for.

    Those are a tail of minor dimensions, and then the last clear step in the profile decides.
    """
    n, q = spectrum.responses.shape
    active = detection.n_active.ravel()
    crowded = (active == detection.columns) & (detection.columns < q // 2)
    last_clear, largest = steps_down(rng, spectrum, detection)
    columns = min(q // LEAST_ITEMS + 1, max(SPARSE_COLUMNS, detection.mode + SPARSE_SPARE))
    feasible = q >= LEAST_ITEMS and n >= LEAST_RESPONDENTS and q * columns**3 <= SPARSE_WORK
    if feasible and np.mean(crowded & (last_clear > 0)) < 0.9:
        observed = spectrum.linearized(detection.common)
        # As a column, so that each of its draws meets each draw of the detection.
        traits = sample_traits(rng, n, observed, spectrum.attenuation, columns, detection.mode)[
            :, None
        ]
        full = (traits >= columns - 1) & (columns <= q // LEAST_ITEMS)
        tail = (traits < active) | crowded | full
    else:
        traits, full, tail = active, crowded, active > 0
    # A count that only says that the columns ran out is no answer.
    chosen = np.where(full & (largest > 0), largest, np.maximum(traits, active > 0))
    chosen = np.where(tail & (last_clear > 0), last_clear, chosen)
    return np.bincount(chosen.ravel(), minlength=detection.columns + 1) / chosen.size


def _whole_profile(detection: Detection, fitted: Estimate) -> np.ndarray | None:
    """The detected dimensions' shares, or the fitted ones' where the sparse model found more."""
    if fitted.n_dimensions > detection.mode:
        return fitted.profile
    return profile(detection.shares[:, :, : max(detection.mode, 1)])


def _warnings(detection: Detection, k: int) -> list[str]:
    if detection.mode < k + 2:
        return []
    count = (
        f"At least {detection.mode}"
        if detection.mode == detection.columns
        else f"About {detection.mode}"
    )
    return [
        f"{count} dimensions can be told from noise, but all past the first {k} are minor. "
        "The count of minor ones mixes slowly, so take it as rough."
    ]
