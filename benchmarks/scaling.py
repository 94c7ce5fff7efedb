"""Start-up, memory, large samples and threads."""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import in_new_process, seconds
from ordim.estimators.fast import fast
from ordim.estimators.published.coss import coss
from ordim.model.simulation import simulate

FIT = "import ordim; ordim.fit(ordim.simulate({}, seed=1).responses, seed=1, {})"
SAMPLERS = {
    "coss": partial(coss, seed=1, thin=10),
    "fast": partial(fast, seed=1, n_dimensions=4, chains=1),
}
# In bytes. On Linux `ru_maxrss` would start at the peak of the process that runs the benchmarks.
PEAK = (
    "; print(1024 * int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
    if sys.platform == "linux"
    else "; import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
)


def start_up() -> Iterator[str]:
    """From a new process to the end of a tiny fit, once the kernels are compiled."""
    bare = seconds(partial(in_new_process, "import numba, pandas"), 3, time.perf_counter)
    for method in ("coss", "calibrated"):
        code = FIT.format("100, 6, 1", f"method={method!r}, iterations=600")
        whole = seconds(partial(in_new_process, code), 3, time.perf_counter)
        yield f"{method}: {whole:.2f} s, {whole / bare:.1f} times importing Numba and pandas"


def memory() -> Iterator[str]:
    """The peak of a process that simulates and fits."""
    for cell, settings in (
        ("3000, 300, 5", "method='coss', iterations=2000, thin=1"),  # as many draws as the paper
        ("3000, 300, 5", "method='calibrated'"),
    ):
        used = int(in_new_process(FIT.format(cell, settings) + PEAK)) / 1e6
        yield f"({cell}), {settings}: {used:.0f} MB"


def million() -> Iterator[str]:
    """`ordim fit` with its report on 100 items: CPU time, sweeps and peak memory."""
    code = "from ordim.cli.main import main; main({}); import time; print(time.process_time())"
    for n in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            answers = Path(folder, "answers.csv")
            simulate(n, 100, 4, seed=1).responses.to_frame().to_csv(answers, index=False)
            arguments = ["fit", str(answers), "--out", folder, "--seed", "1"]
            *_, taken, peak = in_new_process(code.format(arguments) + PEAK).split()
            summary = json.loads(Path(folder, "summary.json").read_text("utf-8"))
        yield (
            f"{n:,}: {float(taken):.0f} s, {summary['diagnostics']['iterations']} sweeps, "
            f"{int(peak) / 1e9:.2f} GB; {summary['n_dimensions']} traits, "
            f"converged: {summary['converged']}"
        )


def respondents() -> Iterator[str]:
    """The time for each answer and sweep, over that with 1,000 respondents; 100 items."""
    for name, sampler in SAMPLERS.items():
        costs = {}
        for n in (1000, 10_000, 100_000):
            fit = partial(sampler, simulate(n, 100, 4, seed=1).responses, iterations=300)
            costs[n] = seconds(fit, max(1, 5000 // n)) / n
        yield f"{name}: " + ", ".join(
            f"{n:,}: {each / costs[1000]:.2f}" for n, each in costs.items()
        )


def threads() -> Iterator[str]:
    """One chain at 100,000×100: the speed on 2 threads over that on 1, by the clock."""
    responses = simulate(100_000, 100, 4, seed=1).responses
    for name, sampler in SAMPLERS.items():
        sampler(responses.take(slice(3000)), iterations=30, threads=2)
        timings, results = [], []
        for count in (1, 2):
            start = time.perf_counter()
            results.append(sampler(responses, iterations=400, threads=count).draws["thresholds"])
            timings.append(time.perf_counter() - start)
        yield f"{name}: {timings[0] / timings[1]:.2f}, same draws: {np.array_equal(*results)}"
