"""python -m benchmarks.release [PART ...]: this code against release 0.1.1, in one run.

It needs a clone with the project's history. Both sides run in this Python, and in turns, so that
other work on the machine slows both alike.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import ordim
from benchmarks.sweeps import AVX2, BOUNDS
from benchmarks.timing import run_parts, seconds

RELEASE = "dffc209"
ROOT = Path(__file__).parents[1]
STUDIES = ("recovery", "oracle_comparison", "selection")
DRAWN = 4  # fits of each method in each study

# Reads an expression from each line, and answers with its CPU time. Both releases have these names.
SERVER = """
import sys, time, warnings
from functools import cache
import ordim
from ordim.methods import estimator
warnings.simplefilter("ignore")
answers = cache(lambda n, q, k: ordim.simulate(n, q, k, seed=n + q + k).responses)
for line in sys.stdin:
    start = time.process_time()
    eval(line)
    print(time.process_time() - start, flush=True)
"""


def first_fit() -> Iterator[str]:
    """`ordim fit` on 500 × 20 answers with an empty cache, by the clock: the least of two turns."""
    with sources() as both, tempfile.TemporaryDirectory() as folder:
        answers = Path(folder, "answers.csv")
        ordim.simulate(500, 20, 3, seed=1).responses.to_frame().to_csv(answers, index=False)

        def fit(source: Path, *more: str) -> None:
            cache = tempfile.mkdtemp(dir=folder)
            command = [sys.executable, "-m", "ordim", "fit", answers, "--out", f"{cache}/out"]
            settings = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": cache}
            subprocess.run([*command, *more], env=settings, capture_output=True, check=True)

        fits = [partial(fit, both[0]), partial(fit, both[1]), partial(fit, both[1], "--threads=1")]
        turns = [[seconds(one, 1, time.perf_counter) for one in fits] for _ in range(2)]
        then, now, alone = np.min(turns, axis=0)
    yield f"{now:.1f} s against {then:.1f} s: {now / then:.2f}; on one core, {alone / then:.2f}"


def sweep_with_avx2() -> Iterator[str]:
    """The time of `coss` at 1000 × 100, compiled without AVX-512, over that of the release."""
    with servers(**AVX2) as both:
        fit = _call("coss", (1000, 100, 3), iterations=2000, threshold_bounds=BOUNDS)
        then, now = np.sum([_timed(both, fit) for _ in range(11)][1:], axis=0)
    yield f"{now / then:.2f}"


def studies() -> Iterator[str]:
    """The CPU time of the paper's studies over the release's, from a sample of their fits."""
    rng, totals = np.random.default_rng(1), {}
    with servers() as both:
        for study in STUDIES:
            rows = pd.read_csv(ROOT / "results" / "paper" / study / "replicates.csv")
            rows["method"] = rows["method"].where(rows["rule"].isna(), "criteria")
            for method, own in rows.drop_duplicates("key").groupby("method"):
                _timed(both, _study_fit(method, (100, 8, 2)))  # which compiles
                cells = own[["n", "q", "k0"]].to_numpy().tolist()
                drawn = [tuple(cells[i]) for i in rng.choice(len(cells), DRAWN)]
                # Each cell stands for the others in proportion to their answers.
                scale = sum(n * q for n, q, _ in cells) / sum(n * q for n, q, _ in drawn)
                taken = scale * np.sum([_timed(both, _study_fit(method, c)) for c in drawn], axis=0)
                totals[method] = totals.get(method, 0) + taken
        for method, settings, share in (
            ("coss", {"max_columns": 10, "iterations": 4000}, 1 / 5),
            ("calibrated", {}, 1),
        ):
            taken = _timed(both, _call(method, (3000, 300, 5), **settings))
            totals[f"{method}, simulated at the IPIP's size"] = 25 * taken / share
    totals["all"] = sum(totals.values())
    for name, (then, now) in totals.items():
        yield f"{name}: {now / then:.2f} ({now / 60:.0f} against {then / 60:.0f} minutes)"


def _study_fit(method: str, cell: tuple[int, ...]) -> list[str]:
    estimator, settings = {
        "coss": ("coss", {"threshold_bounds": BOUNDS}),
        "gibbs": ("gibbs", {"threshold_bounds": BOUNDS, "n_dimensions": cell[2]}),
        "mhrm": ("mhrm", {"link": "logit", "n_dimensions": cell[2]}),
        "mhrm_probit": ("mhrm", {"n_dimensions": cell[2]}),
        "parallel_pearson": ("parallel_analysis", {"correlations": "pearson"}),
    }.get(method, (method, {}))
    return _call(estimator, cell, **settings)


def _call(estimator: str, cell: tuple[int, ...], **settings: object) -> list[str]:
    """For each side. The release's `calibrated` knows only the studies' standard of convergence."""
    added = {"convergence": "quick"} if estimator == "calibrated" else {}
    call = f"estimator({estimator!r})(answers{cell}, seed=1, **{{}})"
    return [call.format(settings), call.format(settings | added)]


def _timed(both: list[subprocess.Popen], calls: list[str]) -> np.ndarray:
    taken = []
    for server, call in zip(both, calls, strict=True):
        print(call, file=server.stdin, flush=True)
        taken.append(float(server.stdout.readline()))
    return np.array(taken)


@contextmanager
def sources() -> Iterator[tuple[Path, Path]]:
    """The release's package, and this one."""
    archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder, "src"), ROOT / "src"


@contextmanager
def servers(**environment: str) -> Iterator[list[subprocess.Popen]]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    settings = os.environ | environment | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with sources() as both, ExitStack() as stack:
        start = partial(subprocess.Popen, [sys.executable, "-c", SERVER], **pipes)
        yield [stack.enter_context(start(env=settings | {"PYTHONPATH": str(s)})) for s in both]


if __name__ == "__main__":
    run_parts({"first": first_fit, "avx2": sweep_with_avx2, "studies": studies}, __doc__)
