"""The default method: count the traits, detect every dimension, and fit the traits."""

import math
from dataclasses import replace

import numpy as np

from ordim.estimators.counting.detection import Detection, columns_needed, detect
from ordim.estimators.counting.nuisance import blanked, without_axis
from ordim.estimators.counting.rule import count
from ordim.estimators.fast import fit_fixed, plan, scree
from ordim.estimators.mcmc.chains import Progress, Runner, Schedule, one_blas_thread
from ordim.estimators.mcmc.convergence import standard_of
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses

DETECTION = Schedule(iterations=350, burn_in=150, thin=4, chains=2)
DETECTION_DRAWS = 50  # at most, from each chain


def calibrated(
    responses: Responses,
    *,
    seed: int | None = None,
    iterations: int | None = None,
    burn_in: int | None = None,
    thin: int = 1,
    chains: int = 2,
    max_iterations: int | None = None,
    convergence: str = "strict",
    without_sample: str | None = None,
    threads: int = 1,
    progress: Progress | None = None,
) -> Estimate:
    """Choose the number of traits, and estimate the model with that number fixed.

    A rule learned from simulated questionnaires gives each count a probability, and `fast` fits the
    most probable. Acquiescence and straight-liners are kept out of both. A spike-and-slab sampler
    detects all the dimensions that stand out from noise, minor ones included.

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
        convergence: "strict" asks for an R-hat of at most 1.01 and an effective sample size of at
            least 400, of every loading, threshold, communality and share of variance. "quick", for
            studies, asks for 1.05 and 50, of all but the loadings.
        without_sample: For benchmarks: count with weights that were trained without the
            questionnaires of this sample. A name that training never saw changes nothing.
        threads: The most threads to use in this fit. It has no effect on the result.
        progress: Called as `progress(done, total)`, in sweeps over all chains.

    Returns:
        An `Estimate` like that of `fast`, with `dimension_probabilities`, `levels`,
        `level_clusters`, `set_aside`, `n_detectable`, `detectable_posterior` and `trace`. Its
        `diagnostics` add `columns`, the most dimensions that could be detected, `at_cap`, whether
        that many were, and `acquiescence_sd` where that style was kept out.

    Raises:
        ValueError: If a setting is out of range, or there are under two items or respondents.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> estimator("calibrated")(data.responses, seed=1)
        Estimate(n_dimensions=2)
    """
    standard_of(convergence)  # a wrong name should fail before the detection
    schedule, limit = plan(responses, iterations, burn_in, thin, chains, max_iterations)
    search = replace(DETECTION, chains=chains)
    if iterations is not None:
        search = replace(
            schedule, thin=math.ceil((iterations - schedule.burn_in) / DETECTION_DRAWS)
        )
    runner = Runner(responses, seed, threads, progress)
    runner.total = chains * (search.iterations + schedule.iterations)
    with one_blas_thread():
        counted = count(responses, without_sample)
        spectrum = Spectrum(blanked(responses, counted.set_aside))
        detection = detect(spectrum, columns_needed(spectrum), runner, search)
        k, style = counted.estimate.n_dimensions, counted.acquiescence
        axes = k + (style is not None)
        fitted = fit_fixed(spectrum, axes, runner, schedule, limit, convergence=convergence)
        fitted = fitted if style is None else without_axis(fitted, style)
    return replace(
        fitted,
        dimension_probabilities=counted.estimate.dimension_probabilities,
        levels=counted.estimate.levels,
        level_clusters=counted.estimate.level_clusters,
        warnings=(*counted.estimate.warnings, *fitted.warnings),
        set_aside=counted.set_aside if counted.set_aside.any() else None,
        n_detectable=detection.mode,
        detectable_posterior=detection.posterior,
        trace=detection.trace,
        profile=_whole_scree(detection, fitted),
        diagnostics={
            **fitted.diagnostics,
            "columns": detection.columns,
            "at_cap": detection.mode == detection.columns,
            **(
                {}
                if style is None
                else {"acquiescence_sd": float(np.abs(style[style != 0]).mean())}
            ),
        },
    )


def _whole_scree(detection: Detection, fitted: Estimate) -> np.ndarray | None:
    """The detected dimensions' shares, or the fitted ones' where those are more."""
    if fitted.n_dimensions > detection.mode:
        return fitted.profile
    return scree(detection.shares[:, :, : max(detection.mode, 1)])
