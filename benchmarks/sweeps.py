"""The cost of a sweep, and what it buys."""

import platform
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.timing import in_new_process, seconds, yardstick
from ordim.estimators.counting.calibrated import calibrated
from ordim.estimators.fast import fast
from ordim.estimators.mcmc.convergence import rhat_and_ess
from ordim.estimators.published.coss import coss
from ordim.model.simulation import simulate

BOUNDS = [(-3, -1.5), (-1.5, 0), (0, 1.5), (1.5, 3)]
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}


def cost(samplers: tuple[str, ...] = ("coss", "fast")) -> Iterator[str]:
    """A whole fit's time for each answer and sweep, with 3 traits, in `standard_normal` draws."""
    for n, q, sweeps in ((200, 40, 20_000), (1000, 100, 4000), (3000, 300, 1000)):
        responses = simulate(n, q, 3, seed=1).responses
        fits = {
            "coss": partial(coss, responses, seed=1, threshold_bounds=BOUNDS),
            "fast": partial(fast, responses, seed=1, n_dimensions=3, chains=1, thin=10),
        }
        for name in samplers:
            fits[name](iterations=30)
            each = seconds(partial(fits[name], iterations=sweeps), 2) / (n * q * sweeps)
            yield f"{name} {n}×{q}: {each / yardstick():.2f} ({each * 1e9:.1f} ns)"


def cost_with_avx2() -> Iterator[str]:
    """The same for `coss`, compiled for a processor without AVX-512."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        yield "Skipped: this is not an x86 processor."
        return
    code = "from benchmarks.sweeps import cost; print(*cost(('coss',)), sep='\\n')"
    yield from in_new_process(code, **AVX2).splitlines()


def mixing() -> Iterator[str]:
    """Effective draws of the thresholds for each sweep, at (1000, 40, 2)."""
    responses, settings = simulate(1000, 40, 2, seed=1).responses, {"seed": 1, "chains": 1}
    fits = {
        "coss": (coss(responses, threshold_bounds=BOUNDS, **settings), 10_000),
        "fast": (fast(responses, n_dimensions=2, iterations=3000, **settings), 2000),
    }
    for name, (fit, sweeps) in fits.items():
        draws = fit.draws["thresholds"]
        ess = rhat_and_ess(draws.reshape(*draws.shape[:2], -1))[1] / sweeps
        yield f"{name}: median {np.median(ess):.3f}, least {ess.min():.3f}"


def convergence() -> Iterator[str]:
    """The sweeps of each chain until `fast` meets the strict standard, in ten data sets."""
    for n, q, k, categories in (
        (1000, 40, 2, 5),
        (1000, 40, 4, 5),
        (500, 20, 2, 2),
        (1000, 20, 2, 21),
        (500, 12, 2, 21),
        (200, 10, 1, 21),
        (2000, 12, 2, 30),
    ):
        design = {"categories": categories, "threshold_range": 1 if categories == 2 else 3}
        sets = (simulate(n, q, k, seed, **design).responses for seed in range(1, 11))
        made = [fast(one, n_dimensions=k, seed=1).diagnostics["iterations"] for one in sets]
        yield f"{n}×{q}, {k} traits, {categories} categories: {sorted(made)}"


def default_fit() -> Iterator[str]:
    """A whole default fit at (1000, 40, 2), over the paper's 20,000 `coss` sweeps."""
    for seed in (1, 2, 3):
        responses = simulate(1000, 40, 2, seed).responses
        ours = seconds(partial(calibrated, responses, seed=1), 3)
        theirs = seconds(partial(coss, responses, seed=1, threshold_bounds=BOUNDS), 2)
        yield f"data set {seed}: {ours / theirs:.2f} ({ours:.2f} s and {theirs:.2f} s)"
