"""Plug-ins that cost nothing. Each call of an estimator leaves a line in calls.txt."""

import os
import signal
import subprocess
import time

import numpy as np

from ordim import Estimate, simulate


def note_call():
    with open("calls.txt", "a") as file:
        file.write("fit\n")


def guess(responses, *, seed, top=3, pause=0.0):
    """A number of dimensions at random."""
    note_call()
    time.sleep(pause)
    return Estimate(n_dimensions=int(np.random.default_rng(seed).integers(1, top + 1)))


def margins(responses, *, seed, scale=1.0):
    note_call()
    shares = responses.counts().cumsum(axis=1)[:, :-1] / responses.n_respondents
    return Estimate(n_dimensions=2, thresholds=scale * 6 * (shares - 0.5))


def told(responses, *, seed, n_dimensions, threshold_bounds=None):
    return Estimate(n_dimensions=n_dimensions)


def two_rules(responses, *, seed, fail=False):
    if fail and seed % 2:
        raise RuntimeError("odd seed")
    return {"low": Estimate(1, cpu_seconds=0.25), "high": Estimate(5, cpu_seconds=0.5)}


def broken(responses, *, seed, how):
    note_call()
    if how == "raise":
        raise ZeroDivisionError("no luck,\nat all")
    if how == "nan":
        return Estimate(1, loadings=np.full((responses.n_items, 1), np.nan))
    if how == "hang":
        time.sleep(0.5)
        return Estimate(1)
    if how == "killed_once" and os.path.exists("killed"):
        return Estimate(1)
    if how.startswith("killed"):
        open("killed", "w").close()
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "disk":
        raise OSError(28, "No space left on device")
    return "three"


def square(*, seed, side):
    return simulate(side, side, 1, seed=seed)


def doubled(estimate, dataset):
    return 2 * estimate.n_dimensions


def seedless(responses):
    return Estimate(1)


def needs_file(responses, *, seed):
    note_call()
    os.stat("needed")
    return Estimate(1)


def starts_programs(responses, *, seed, how):
    """A child, a child in a session of its own, and an orphan."""
    with open("pids.txt", "a") as file:
        for alone in (False, True):
            print(subprocess.Popen(["sleep", "60"], start_new_session=alone).pid, file=file)
    os.system("sleep 60 & echo $! >> pids.txt")
    if how == "die":
        os._exit(1)
    time.sleep(60 * (how == "hang"))
    return Estimate(1)


def sampler(responses, *, seed):
    """With draws, a warning in every other fit, and diagnostics."""
    note_call()
    thresholds = 6 * (responses.counts().cumsum(axis=1)[:, :-1] / responses.n_respondents - 0.5)
    draws = np.random.default_rng(seed).normal(thresholds, 1, (2, 50, *thresholds.shape))
    return Estimate(
        2,
        thresholds=thresholds,
        draws={"thresholds": draws},
        converged=bool(seed % 2),
        warnings=() if seed % 2 else ("=slow,\nvery",),
        diagnostics={"rhat": np.float32(1.25)},
    )
