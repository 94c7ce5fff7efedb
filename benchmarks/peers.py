"""ordim against other programs, on the same data, by CPU time on one core.

    python benchmarks/peers.py [whole] [mcmcpack] [psych] [--n 1000] [--q 40] [--sets 3]

The peers are R's lavaan, mirt, psych and MCMCpack. A peer that is missing is skipped.
Neither side is charged for starting up or compiling. At full size the peers take many minutes.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import ordim
from ordim.estimators.fast import fast
from ordim.estimators.mhrm.estimator import mhrm
from ordim.model.estimate import Estimate
from ordim.model.marginal import score_posteriors
from ordim.model.responses import Responses
from ordim.model.simulation import Dataset, simulate
from ordim.selection.eigenvalues import parallel_analysis
from ordim.study.measures.paper import measure

Row = dict[str, Any]
SEED = 1
PERMUTATIONS = 20  # psych's default
# Each as it comes: its R package, its task in peers.R, and its link.
WHOLE = {
    "lavaan, WLSMV": ("lavaan", ("efa",), "probit"),
    "mirt, EM": ("mirt", ("graded", "EM"), "logit"),
    "mirt, MH-RM": ("mirt", ("graded", "MHRM"), "logit"),
    "psych, fa on polychorics": ("psych", ("fa",), "probit"),
}


def against_whole_fits(size: argparse.Namespace) -> Iterator[Row]:
    """A default fit, which chooses the dimension, against peers that are told it. Means."""
    absent = {name: reason for name, peer in WHOLE.items() if (reason := lacking(peer[0], None))}
    for name, reason in absent.items():
        print(f"Skipped {name}: {reason}.")
    for k0 in size.traits:
        rows = []
        for data in islice(with_every_category(size.n, size.q, k0), size.sets):
            fit, seconds = warm_and_time(partial(ordim.fit, data.responses, seed=SEED))
            rows.append(describe("ordim.fit", data, fit.estimate, seconds))
            logistic = partial(mhrm, data.responses, n_dimensions=k0, link="logit", seed=SEED)
            rows.append(describe("ordim mhrm, logit", data, *warm_and_time(logistic)))
            rows += [
                describe(name, data, *peer_fit(name, data)) for name in WHOLE if name not in absent
            ]
        means = pd.DataFrame(rows).groupby("program", sort=False, as_index=False).mean()
        yield from means.assign(ratio=means["seconds"] / means["seconds"][0]).to_dict("records")


def with_every_category(n: int, q: int, k0: int) -> Iterator[Dataset]:
    """The paper's design, less the data sets with an empty category, which the peers would drop."""
    sets = (simulate(n, q, k0, seed) for seed in range(SEED, SEED + 1000))
    return (data for data in sets if data.responses.counts().all())


def peer_fit(name: str, data: Dataset) -> tuple[Estimate, float]:
    """Its respondents are scored by ordim, free of charge, from its items' parameters."""
    (_, (task, *settings), link), k = WHOLE[name], data.n_dimensions
    table, seconds = run_r(task, data.responses, k, *settings)
    slopes, thresholds, converged = table[:, :k], table[:, k:-1], bool(table[0, -1])
    scores = score_posteriors(data.responses.codes, slopes, thresholds, link).means
    return Estimate(k, slopes, thresholds, scores, link=link, converged=converged), seconds


def against_mcmcpack(size: argparse.Namespace) -> Iterator[Row]:
    """Effective draws a second of the median threshold, at two dimensions."""
    from arviz_stats.base import array_stats

    def row(program: str, draws: np.ndarray, seconds: float) -> Row:
        ess = np.median(array_stats.ess(draws.T[:, None], chain_axis=-2, draw_axis=-1))
        return {"program": program, "seconds": seconds, "ess": ess, "ess_a_second": ess / seconds}

    n, q, sweeps = size.n, size.q, size.sweeps
    responses, burn_in = simulate(n, q, 2, SEED).responses, sweeps // 4
    settings = {"n_dimensions": 2, "iterations": sweeps, "burn_in": burn_in, "chains": 1}
    fit, seconds = warm_and_time(lambda: fast(responses, seed=SEED, **settings))
    draws = fit.draws["thresholds"][0]
    yield (ours := row("ordim fast", draws.reshape(len(draws), -1), seconds))
    # The second proposal is near the thresholds' posterior SD, which the default is far below.
    for tune in ("default", f"{10 / np.sqrt(n):.2f}"):
        result = run_r("thresholds", responses, 2, burn_in, sweeps - burn_in, tune)
        theirs = row(f"MCMCordfactanal, tune {tune}", *result)
        yield {**theirs, "ratio": ours["ess_a_second"] / theirs["ess_a_second"]}


def against_psych(size: argparse.Namespace) -> Iterator[Row]:
    """Parallel analysis of three traits, with 20 permutations."""
    responses = simulate(size.n, size.q, 3, SEED).responses
    for ours, theirs in (("pearson", "cor"), ("polychoric", "poly")):
        settings = {"seed": SEED, "correlations": ours, "permutations": PERMUTATIONS}
        estimate, own = warm_and_time(partial(parallel_analysis, responses, **settings))
        yield {"program": f"ordim, {ours}", "seconds": own, "k_hat": estimate.n_dimensions}
        k, seconds = run_r("parallel", responses, theirs, PERMUTATIONS)
        program = f"fa.parallel, {ours}"
        yield {"program": program, "seconds": seconds, "k_hat": int(k), "ratio": seconds / own}


def describe(program: str, data: Dataset, fit: Estimate, seconds: float) -> Row:
    errors = measure(fit, data)
    fitted = score_posteriors(data.responses.codes, fit.loadings, fit.thresholds, fit.link)
    return {
        "program": program,
        "seconds": seconds,
        "converged": float(bool(fit.converged)),
        **{name: errors[name] for name in ("k_true", "k_hat", "gamma_rmse", "delta_b", "delta_z")},
        "log_likelihood": fitted.log_likelihoods.sum(),
    }


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def warm_and_time(work: Callable[[], Any]) -> tuple[Any, float]:
    work()
    return timed(work)


def run_r(
    task: str, responses: Responses | pd.DataFrame, *arguments: Any
) -> tuple[np.ndarray, float]:
    with tempfile.TemporaryDirectory() as folder:
        answers, out = Path(folder, "answers.csv"), Path(folder, "out.csv")
        table = responses.to_frame() if isinstance(responses, Responses) else responses
        table.to_csv(answers, index=False)
        command = ["Rscript", Path(__file__).with_suffix(".R"), task, answers, out, *arguments]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"R failed at {task}:\n{done.stderr}")
        return pd.read_csv(out, header=None).to_numpy().squeeze(), float(done.stdout.split()[-1])


def lacking(r_package: str | None, python_package: str | None) -> str | None:
    """What to install, if anything."""
    if python_package and not find_spec(python_package):
        return f"Python's {python_package} is missing (pip install -e '.[peers]')"
    if r_package and not shutil.which("Rscript"):
        return "R is missing"
    load = ["Rscript", "-e", f"library({r_package})"]
    if r_package and subprocess.run(load, capture_output=True).returncode:
        return f"R's {r_package} is missing"
    return None


# A part, with the R and the Python package that it needs.
PARTS = {
    "whole": (against_whole_fits, None, None),
    "mcmcpack": (against_mcmcpack, "MCMCpack", "arviz_stats"),
    "psych": (against_psych, "psych", None),
}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--n", type=int, default=1000, help="respondents")
    parser.add_argument("--q", type=int, default=40, help="items")
    parser.add_argument("--sweeps", type=int, default=2000, help="of mcmcpack's samplers")
    parser.add_argument("--sets", type=int, default=3, help="data sets for each whole fit")
    parser.add_argument("--traits", type=int, nargs="+", default=[2, 4], help="of whole fits")
    args = parser.parse_args(arguments)
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"Unknown part {min(unknown)!r}. Choose from {', '.join(PARTS)}.")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    print(f"{args.n} respondents, {args.q} items. A ratio is how many times faster ordim is.")
    for name in args.parts or PARTS:
        part, *packages = PARTS[name]
        print(f"\n{name}: {part.__doc__}", flush=True)
        if reason := lacking(*packages):
            print(f"Skipped: {reason}.")
            continue
        rows = []
        with threadpool_limits(1):
            for row in part(args):
                print(f"  {row['program']}: {row['seconds']:.2f} s", file=sys.stderr)
                rows.append(row)
        table = pd.DataFrame(rows)
        print(table.to_string(index=False, na_rep="", float_format="{:.4f}".format), flush=True)


if __name__ == "__main__":
    main()
