"""python -m benchmarks.models [PART ...]: confirmatory models, against lavaan and the truth.

`agreement`, `speed` and `sliders` need R's lavaan, and `bifactor` its mirt. The real
questionnaires are in the folder ORDIM_DATA.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import ordim
from benchmarks.calibration import TYPICAL, described
from benchmarks.peers import run_r
from benchmarks.timing import run_parts, seconds
from ordim.estimators.confirmatory.estimator import confirmatory
from ordim.estimators.fast import fast
from ordim.fitting import FitWarning
from ordim.model.confirmatory.generation import from_model, true_model
from ordim.model.confirmatory.syntax import from_key, from_pattern, parse
from ordim.model.likelihood import standardize
from ordim.model.marginal import score_posteriors
from ordim.posterior.models.summaries import correlation_model
from ordim.posterior.scales.sums import one_factor

KEYED = ("hsns_dd", "tas20", "phq9_gad7", "dospert")
BIFACTOR = ("dospert", "tas20", "oci_r")
REPLICATES = 25
BRIEF = {"iterations": 450, "chains": 1}  # enough for posterior means
# Respondents, categories, and the residual correlation of a planted pair.
DOUBLETS = (
    (500, 5, 0.8),
    (500, 5, 0.5),
    (500, 5, 0.3),
    (1000, 5, 0.3),
    (1000, 2, 0.5),
    (500, 5, 0.0),
)


def gaps(fit: ordim.Fit, theirs: np.ndarray) -> str:
    """Root mean squares, once each of lavaan's traits points the way of ordim's."""
    table = fit.parameters.copy()
    values = {frozenset(row[:2]): row[2] for row in theirs}
    table["theirs"] = [values[frozenset(pair)] for pair in zip(table.lhs, table.rhs, strict=True)]
    loads = table.op == "=~"
    signs = np.sign((table.estimate * table.theirs)[loads].groupby(table.lhs).sum())
    turned = table.theirs * table.lhs.map(signs).fillna(1) * table.rhs.map(signs).fillna(1)
    errors = (table.estimate - turned).groupby(np.where(loads, "loadings", "correlations"))
    return ", ".join(f"{name} {np.sqrt(np.mean(each**2)):.3f}" for name, each in errors)


def lead(fit: ordim.Fit, theirs: np.ndarray) -> float:
    """Of ordim's marginal log-likelihood, with the same thresholds. NaN for a Heywood case."""
    model, _ = correlation_model(fit.estimate, fit.responses)
    given = {frozenset(row[:2]): row[2] for row in theirs}
    values = np.array([given[frozenset(model.label(t)[::2])] for t in range(len(model.terms))])
    if (noise := model.unexplained(values)[: len(model.items), None]).min() <= 0:
        return np.nan
    matrices, own = model.matrices(values), (fit.estimate.loadings, fit.estimate.thresholds)
    other = matrices.pattern @ np.linalg.cholesky(matrices.correlations), standardize(*own)[1]
    ours, others = (
        score_posteriors(fit.responses.codes, *items).log_likelihoods.sum()
        for items in (own, [part / np.sqrt(noise) for part in other])
    )
    return ours - others


def keyed(name: str) -> tuple[ordim.Responses, str]:
    """With plain names, which R leaves as they are."""
    folder = Path(os.environ["ORDIM_DATA"])
    if name == "bfi":
        responses = ordim.read_responses(folder / "bfi.csv", items="A1:O5")
        scales = [item[0] for item in responses.items]
    else:
        key = pd.read_csv(folder / f"keyed/{name}.key.csv")
        responses = ordim.read_responses(folder / f"keyed/{name}.csv.gz", items=list(key.item))
        scales = key.set_index("item").scale[list(responses.items)]
    items = tuple(f"I{j + 1}" for j in range(responses.n_items))
    traits = [f"F{code + 1}" for code in pd.factorize(np.array(scales))[0]]
    entries = zip(items, traits, [1] * len(items), strict=True)
    return replace(responses, items=items), from_key(entries)


def agreement() -> Iterator[str]:
    """The RMS gap to lavaan in the standardized values, and what it comes from."""
    for name, bifactor in [*((n, False) for n in ("bfi", *KEYED)), *((n, True) for n in BIFACTOR)]:
        responses, model = keyed(name)
        model += f"\nG =~ {' + '.join(responses.items)}" * bifactor
        fit_to = partial(ordim.fit, model=model, orthogonal=bifactor, seed=1, iterations=3000)
        fit = fit_to(responses)
        yield f"{name}{', bifactor' * bifactor}: SRMR {fit.srmr:.3f}"
        theirs, _ = run_r("cfa", responses, model, bifactor, False)
        yield f"  WLSMV: {gaps(fit, theirs)}; log-likelihood lower by {lead(fit, theirs):.0f}"
        yield f"  ML on polychorics: {gaps(fit, run_r('cfa_ml', responses, model, bifactor)[0])}"
        # Answers for which the model is true leave only what misfit does not cause.
        terms = [f"{t.lhs} {t.op} {t.estimate:.3f}*{t.rhs}" for t in fit.parameters.itertuples()]
        sizes = int(responses.n_categories.max())
        drawn = from_model(len(responses), "\n".join(terms), 1, categories=sizes).responses
        theirs, _ = run_r("cfa", drawn, model, bifactor, False)
        yield f"  WLSMV, on answers drawn from the fit: {gaps(fit_to(drawn), theirs)}"


def bifactor() -> Iterator[str]:
    """The same gap to mirt's bfactor, which also fits the answers' own likelihood."""
    for name in BIFACTOR:
        responses, model = keyed(name)
        groups = {each.rhs: each.lhs[1:] for each in parse(model)}
        model += f"\nG =~ {' + '.join(responses.items)}"
        fit = ordim.fit(responses, model=model, orthogonal=True, seed=1, iterations=3000)
        theirs, _ = run_r("bfactor", responses, ",".join(groups[item] for item in responses.items))
        yield f"{name}: {gaps(fit, theirs)}; log-likelihood lower by {lead(fit, theirs):.0f}"


def speed() -> Iterator[str]:
    """A default fit at 1000 × 40 with four traits, against lavaan's; a sweep, against fast's."""
    for seed in (1, 2, 3):
        data = ordim.simulate(1000, 40, 4, seed, correlation=0.3, **TYPICAL)
        model = true_model(data)
        fit = partial(ordim.fit, data.responses, model=model, seed=1)
        least = fit().diagnostics["ess_min"]
        ours, theirs = seconds(fit, 2), run_r("cfa", data.responses, model, False, True)[1]
        yield (
            f"data set {seed}: {theirs / ours:.1f} times as fast ({ours:.2f} s with an effective "
            f"sample size of {least:.0f}, and {theirs:.2f} s)"
        )
    settings = {"seed": 1, "chains": 1, "thin": 20}
    samplers = [
        partial(confirmatory, data.responses, model=model, **settings),
        partial(fast, data.responses, n_dimensions=4, **settings),
    ]
    # By difference, which leaves out what a fit costs before and after its sweeps.
    own, plain = (
        seconds(partial(each, iterations=4300), 3) - seconds(partial(each, iterations=300), 3)
        for each in samplers
    )
    yield f"a sweep: {own / plain:.2f} of fast's"


def doublets() -> Iterator[str]:
    """The search for residual pairs, in 24 items of three traits with four pairs planted."""
    for n, categories, size in DOUBLETS:
        design = {"categories": categories, "doublets": 4, "doublet_correlation": size, **TYPICAL}
        true = {("I1", "I2"), ("I3", "I4"), ("I9", "I10"), ("I17", "I18")} if size else set()
        rows = []
        for seed in range(1000, 1000 + REPLICATES):
            data = ordim.simulate(n, 24, 3, seed, correlation=0.3, **design)
            fit = partial(ordim.fit, data, model=true_model(data), seed=seed, **BRIEF)
            plain, searched = fit(), fit(local_dependence=True)
            table = searched.parameters.query("status == 'found'")
            found = set(zip(table.lhs, table.rhs, strict=True))
            row = {"found": len(found & true) / 4, "false pairs": len(found - true)}
            for name, each in (("without", plain), ("with", searched)):
                row |= {f"{kind} {name}": value for kind, value in excess(data, each).items()}
            rows.append(row)
        yield f"n {n}, {categories} categories, r {size}: {described(pd.DataFrame(rows))}"


def excess(data: ordim.Dataset, fit: ordim.Fit) -> dict[str, float]:
    """The first trait's stated reliabilities, less the squared correlations with the truth."""
    traits, truth = fit.traits, data.scores @ data.loadings[0]
    scores, sums = traits.scores["F1"], data.responses.codes[:, :8].sum(axis=1)
    return {
        "scores' excess": traits.reliability["F1"] - np.corrcoef(scores, truth)[0, 1] ** 2,
        "omega's excess": traits.omega["F1"] - np.corrcoef(sums, truth)[0, 1] ** 2,
    }


def sliders() -> Iterator[str]:
    """What the intervals lose, on 500 normal answers to 12 continuous items of two traits."""
    pattern = np.kron(np.eye(2), np.linspace(0.5, 0.85, 6)[:, None])
    between, items = np.array([[1, 0.4], [0.4, 1]]), [f"I{j + 1}" for j in range(12)]
    model, noise, rows = from_pattern(pattern, items), 1 - pattern.sum(axis=1) ** 2, []
    for seed in range(REPLICATES):
        rng = np.random.default_rng(seed)
        scores = rng.multivariate_normal([0, 0], between, 500)
        table = pd.DataFrame(scores @ pattern.T + rng.normal(0, np.sqrt(noise), (500, 12)))
        responses = ordim.read_responses(table.set_axis(items, axis=1), continuous=items)
        fit = ordim.fit(responses, model=model, seed=seed, **BRIEF)
        best = table @ np.linalg.solve(pattern @ between @ pattern.T + np.diag(noise), pattern)
        own, exact = (
            np.corrcoef(each, scores[:, 0])[0, 1] ** 2
            for each in (fit.traits.scores["F1"], best @ between[0])
        )
        # Least squares on the uncut answers' correlations, one trait at a time.
        blocks = (table.iloc[:, at : at + 6].corr().to_numpy() for at in (0, 6))
        uncut = np.concatenate([one_factor(block, 1 - np.eye(6)) for block in blocks])
        errors = np.array([fit.traits.loadings.sum(axis=1), uncut]) - pattern.sum(axis=1)
        rows.append(
            {
                "loadings' bias": errors[0].mean(),
                "their RMSE": np.sqrt(np.mean(errors[0] ** 2)),
                "the same uncut": np.sqrt(np.mean(errors[1] ** 2)),
                "scores' reliability": own,
                "less the best possible": own - exact,
                "counted 2": float(ordim.fit(responses, seed=seed, **BRIEF).n_dimensions == 2),
            }
        )
    yield described(pd.DataFrame(rows))
    table = table.set_axis(items, axis=1)
    table[items[::2]] = np.digitize(table[items[::2]], [-1.3, -0.4, 0.4, 1.3])
    fit = ordim.fit(ordim.read_responses(table, continuous=items[1::2]), model=model, seed=1)
    theirs, _ = run_r("cfa", table, model, False, False, ",".join(items[1::2]))
    yield f"with half of them ordinal, the gap to lavaan: {gaps(fit, theirs)}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", FitWarning)
    parts = agreement, bifactor, speed, doublets, sliders
    run_parts({part.__name__: part for part in parts}, __doc__)
