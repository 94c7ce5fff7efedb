"""The default method: detect dimensions, count the traits among them, and fit that many."""

import math
from dataclasses import replace

import numpy as np

from ordim.estimators.counting.detection import Detection, columns_needed, detect
from ordim.estimators.counting.salience import Steps, steps_down
from ordim.estimators.counting.structure import LEAST_ITEMS, NOT_SIMPLE, sample_traits
from ordim.estimators.fast import fit_fixed, plan, scree
from ordim.estimators.mcmc.chains import Progress, Runner, Schedule, one_blas_thread
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses

DETECTION = Schedule(iterations=350, burn_in=150, thin=4, chains=2)
DETECTION_DRAWS = 50  # at most, from each chain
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
    """Choose the number of traits, and estimate the model with that number fixed.

    A spike-and-slab sampler detects the dimensions that stand out from noise. A sparse factor model
    and the steps in the scree count the traits among them, and `fast` fits that many.

    Args:
        responses: The answers.
        seed: The same seed gives the same result. None gives a new one each time.
        iterations: Sweeps in each chain, burn-in included, of both the detection and the fit. By
            default the detection makes 350, and the fit runs until it converges.
        burn_in: Sweeps to discard. By default a third of `iterations`, or 100 without it. It
            applies to the detection only if `iterations` is given.
        thin: Keep one in this many of the fit's sweeps after the burn-in.
        chains: Independent chains, whose draws are pooled.
        max_iterations: The most sweeps in a chain that runs until it converges. By default 16,100,
            or fewer for large data. It has no effect if `iterations` is given.
        threads: The most threads to use in this fit. It has no effect on the result.
        progress: Called as `progress(done, total)`, in sweeps over all chains.

    Returns:
        An `Estimate` like that of `fast`, with `dimension_probabilities`, `n_detectable`,
        `detectable_posterior` and `trace`. Its `diagnostics` add `columns`, the most dimensions
        that could be detected, and `at_cap`, whether that many were.

    Raises:
        ValueError: If a setting is out of range, or there are under two items or respondents.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimator("calibrated")(data.responses, seed=1)
        Estimate(n_dimensions=2)
    """
    if responses.n_items < 2:
        raise ValueError("One item cannot show how many dimensions there are. Give at least two.")
    schedule, limit = plan(responses, iterations, burn_in, thin, chains, max_iterations)
    search = replace(DETECTION, chains=chains)
    if iterations is not None:
        search = replace(
            schedule, thin=math.ceil((iterations - schedule.burn_in) / DETECTION_DRAWS)
        )
    runner = Runner(responses, seed, threads, progress)
    runner.total = chains * (search.iterations + schedule.iterations)
    with one_blas_thread():
        spectrum = Spectrum(responses)
        detection, probabilities = choose(spectrum, runner, search)
        k = int(probabilities.argmax())
        fitted = fit_fixed(spectrum, k, runner, schedule, limit)
    return replace(
        fitted,
        dimension_probabilities=probabilities,
        n_detectable=detection.mode,
        detectable_posterior=detection.posterior,
        trace=detection.trace,
        profile=_whole_scree(detection, fitted),
        diagnostics={
            **fitted.diagnostics,
            "columns": detection.columns,
            "at_cap": detection.mode == detection.columns,
        },
    )


def choose(spectrum: Spectrum, runner: Runner, schedule: Schedule) -> tuple[Detection, np.ndarray]:
    """What is detected, and the probability of each number of traits."""
    detection = detect(spectrum, columns_needed(spectrum), runner, schedule)
    return detection, dimension_probabilities(runner.generator(), spectrum, detection)


def dimension_probabilities(
    rng: np.random.Generator, spectrum: Spectrum, detection: Detection
) -> np.ndarray:
    """The sparse model's count, unless more dimensions are detected than it has traits for.

    Those are a tail of minor dimensions, and then the last clear step in the scree decides.
    """
    n, q = spectrum.responses.shape
    active = detection.n_active.ravel()
    crowded = (active == detection.columns) & (detection.columns < q // 2)
    steps = steps_down(rng, spectrum, detection)
    by_steps = np.where(crowded & (steps.largest > 0), steps.largest, active)
    by_steps = np.where(steps.last_clear > 0, steps.last_clear, by_steps)

    columns = min(q // LEAST_ITEMS + 1, max(SPARSE_COLUMNS, detection.mode + SPARSE_SPARE))
    feasible = q >= LEAST_ITEMS and n >= LEAST_RESPONDENTS and q * columns**3 <= SPARSE_WORK
    if not feasible or np.mean(crowded & (steps.last_clear > 0)) > 0.9:
        return _shares(by_steps, detection)

    observed = spectrum.linearized(detection.common)
    traits = sample_traits(rng, n, observed, spectrum.attenuation, columns, detection.mode)
    # As a column, so that each of its draws meets each draw of the detection.
    traits = traits[:, None]
    ran_out = (traits >= columns - 1) & (SPARSE_COLUMNS < columns <= q // LEAST_ITEMS)
    tail = (traits < active) | crowded | ran_out
    overruled = tail & (steps.last_clear > 0) & ~_has_step_at(steps, traits)
    chosen = np.where(overruled | (traits == NOT_SIMPLE), by_steps, np.maximum(traits, active > 0))
    return _shares(chosen, detection)


def _has_step_at(steps: Steps, traits: np.ndarray) -> np.ndarray:
    """Whether the scree has a step, if not a clear one, at a count past its last clear one."""
    draws, columns = steps.plausible.shape
    at_count = steps.plausible[np.arange(draws), np.clip(traits, 0, columns - 1)]
    return at_count & (steps.last_clear < traits) & (traits < columns)


def _shares(chosen: np.ndarray, detection: Detection) -> np.ndarray:
    return np.bincount(chosen.ravel(), minlength=detection.columns + 1) / chosen.size


def _whole_scree(detection: Detection, fitted: Estimate) -> np.ndarray | None:
    """The detected dimensions' shares, or the fitted ones' where the sparse model found more."""
    if fitted.n_dimensions > detection.mode:
        return fitted.profile
    return scree(detection.shares[:, :, : max(detection.mode, 1)])
