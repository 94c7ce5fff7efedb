"""What two versions of the code are compared on: tiny fits of every setting, and stored fits."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ordim.methods import METHODS
from ordim.model.confirmatory.generation import true_model
from ordim.model.simulation import Dataset, simulate
from ordim.study.code.revisions import FITTING, LIBRARY, METRICS
from ordim.study.run.costs import Costs
from ordim.study.spec import plugins
from ordim.study.spec.config import is_real, load
from ordim.study.spec.design import entries
from ordim.study.spec.questionnaire_data import find_data
from ordim.study.spec.task import BENCHMARK, QUESTIONNAIRE, TRUTH, Task

STORED_SECONDS = 12  # of expected CPU time, for each estimator's sample of stored fits
STORED_FITS = 40  # at most, likewise
CELL: dict[str, Any] = {"n": 150, "q": 12, "k0": 2}
# A value for each setting of `simulate` that is not its default.
DEPARTURES: dict[str, Any] = {
    "categories": [2, 7, 4],
    "loadings": [0.4, 0.9],
    "standardized": {"standardized": True, "loadings": [0.4, 0.95], "cross_loadings": 0.4},
    "correlation": 0.5,
    "cross_loadings": 0.2,
    "dense": True,
    "imbalance": 3,
    "items_per_trait": [4, 8],
    "threshold_range": 1.5,
    "skew": 1,
    "minor": 0.2,
    "missing": 0.2,
    "link": "logit",
    "item_seed": 5,
    "higher_order": {"higher_order": 2, "k0": 4, "correlation": 0.5},
    "facets": 2,
    "facet_loading": {"facets": 3, "facet_loading": 0.5},
    "doublets": 1,
    "doublet_size": {"doublets": 2, "doublet_size": 3},
    "doublet_correlation": {"doublets": 1, "doublet_correlation": 0.5},
    "trait_skew": 0.5,
    "reversed_items": 0.5,
    "recoded": {"reversed_items": 0.3, "recoded": True, "acquiescence": 0.4},
    "acquiescence": 0.3,
    "extreme": 0.3,
    "guessing": 0.2,
    "careless": 0.1,
    "straight_liners": 0.1,
    "structure": "dospert",
}
# Several blocks of respondents; remote and empty categories.
HARD: dict[str, Any] = {"n": 1100, "q": 15, "k0": 3, "categories": [3, 9, 5], "skew": 2.0}
HARD["missing"] = 0.1
MODEL = "A =~ .7*a + .6*b; B =~ .5*c + -.6*d + .2*a; G =~ .6*A + .5*B; b ~~ .3*c"
OF_MODEL: list[dict[str, Any]] = [
    {},
    {"categories": [2, 4], "threshold_range": 1, "skew": 0.5, "item_seed": 5},
    {"continuous": ["b"], "missing": 0.2},
]

_SPY = b'''
import numpy as np
from ordim import Estimate

def spy(responses, *, seed, n_dimensions=1, threshold_bounds=None, shift=0.0, fail=False):
    """Every part of its estimate depends on all that it is given."""
    if fail:
        return Estimate(float("nan")) if seed % 2 else 1 / 0
    rng = np.random.default_rng([seed, *(responses.codes.ravel() + 1).tolist()])
    (n, q), cuts = responses.shape, responses.n_categories.max() - 1
    thresholds = rng.normal(size=(q, cuts)) + np.sum(np.abs(threshold_bounds or 0)) + shift
    parts = rng.normal(size=(q, n_dimensions)), thresholds, rng.normal(size=(n, n_dimensions))
    draws = {name: rng.normal(size=(2, 30, q, cuts)) for name in ("thresholds", "loadings")}
    more = {"warnings": ("one",), "diagnostics": {"global": np.random.random()}}
    return Estimate(n_dimensions, *parts, draws=draws, converged=bool(seed % 2), **more)

def rules(responses, *, seed):
    return {"a": spy(responses, seed=seed), "b": spy(responses, seed=seed + 1, n_dimensions=3)}

def given(estimate, dataset):
    ends = {name: both.sum() for name, both in getattr(estimate, "intervals", {}).items()}
    return {"sum": estimate.scores.sum() + dataset.scores.sum(), **ends}
'''
_R_SPY = b"""spy <- function(answers, shift = 0) {
  list(n_dimensions = 1, loadings = colMeans(answers, na.rm = TRUE) + shift + rnorm(1))
}"""


class Trial(NamedTuple):
    component: str
    label: str
    function: str  # in worker.py
    arguments: dict[str, Any]


def trials(components: list[str], folder: Path) -> list[Trial]:
    """`folder` takes the files that they read."""
    data = {"tiny": _plain(simulate(**CELL, seed=1)), "hard": _plain(simulate(**HARD, seed=2))}
    files, stored = _files(folder), _stored_tasks()
    listed = [*_generators(stored), *_metrics(data, files), *_readers(files, stored)]
    listed += [*_fitting(data, files), *_library(data, files)]
    for name in METHODS.keys() & set(components):
        listed += [*_estimator(name, data), *_stored_fits(name, stored)]
    return [trial for trial in listed if trial.component in components]


def unchecked_data() -> list[str]:
    """The config's studies of real answers whose files are not here."""
    studies = load()["studies"].items()
    return [name for name, spec in studies if is_real(spec) and not find_data(spec)]


def _plain(dataset: Dataset) -> dict[str, Any]:
    responses, truth = dataset.responses, (dataset.loadings, dataset.thresholds, dataset.scores)
    return {"codes": responses.codes, "sizes": responses.n_categories.tolist(), "truth": truth}


def _stored_tasks() -> list[Task]:
    """The first replicate of each cell of the folder's config, and a few more, shuffled."""
    config = load()
    listed = (entry.task for study in config["studies"] for entry in entries(config, study))
    tasks = [t for t in listed if t.replicate <= (20 if t.generator == "random_cell" else 1)]
    return [tasks[i] for i in np.random.default_rng(0).permutation(len(tasks))]


def _required(name: str) -> dict[str, Any]:
    """What a method that does not choose the dimension must be told."""
    settings = METHODS[name].settings
    if "model" in settings:
        return {"model": settings["model"].trial}
    return {"n_dimensions": 2} if "n_dimensions" in settings else {}


def _estimator(name: str, data: dict[str, Any]) -> Iterator[Trial]:
    method = METHODS[name]
    required = _required(name)
    short = {"name": name, "seed": 1, "data": data["tiny"], **required, **method.short_run}
    yield Trial(name, "its defaults", "defaults", {"name": name})
    for label, answers in data.items():
        length = required if label == "tiny" else {**required, **method.short_run}
        arguments = {"name": name, "seed": 2, "data": answers, **length}
        if "model" in required and label == "hard":  # which has three more items
            arguments["model"] += "; C=~I13+I14+I15"
        yield Trial(name, f"a fit to {label} data", "estimate", arguments)
    for setting, (_, value, _) in method.settings.items():
        yield Trial(name, f"{setting}={value}", "estimate", short | {setting: value})
        free = {key: part for key, part in short.items() if key not in ("iterations", "burn_in")}
        if setting == "max_iterations" and "iterations" in short:  # which would override it
            yield Trial(name, f"{setting}={value} alone", "estimate", free | {setting: value})
    together = {key: one.trial for key, one in method.settings.items()}
    yield Trial(name, "all settings changed", "estimate", short | together)


def _stored_fits(name: str, stored: list[Task]) -> Iterator[Trial]:
    costs, spent, count = Costs([], {}), 0.0, 0
    for task in stored:
        if task.estimator != name or task.source or count == STORED_FITS:
            continue
        if count and spent + costs.seconds(task) > STORED_SECONDS:
            continue
        spent, count = spent + costs.seconds(task), count + 1
        dataset = plugins.load(task.generator)(seed=task.data_seed, **task.cell)
        settings = dict(task.settings)
        if settings.get("n_dimensions") == TRUTH:
            settings["n_dimensions"] = dataset.n_dimensions
        if settings.get("model") == TRUTH:
            settings["model"] = true_model(dataset)
        arguments = {"name": name, "data": _plain(dataset), "seed": task.fit_seed, **settings}
        yield Trial(name, f"a stored fit of {task.cell or task.generator}", "estimate", arguments)


def _generators(stored: list[Task]) -> Iterator[Trial]:
    cells = [CELL, HARD, CELL | {"k0": 0}]
    cells += [CELL | (v if isinstance(v, dict) else {k: v}) for k, v in DEPARTURES.items()]
    calls = [("simulate", cell | {"seed": 1}) for cell in cells]
    calls += [("random_cell", {"seed": seed}) for seed in range(30)]
    calls += [("from_model", {"n": 150, "model": MODEL, "seed": 1} | each) for each in OF_MODEL]
    own = (t for t in stored if not t.source and not plugins.is_plugin(t.generator))
    calls += {t.data_seed: (t.generator, t.cell | {"seed": t.data_seed}) for t in own}.values()
    for name in dict(calls):
        yield Trial(name, "its defaults", "defaults", {"name": name})
    for name, arguments in calls:
        yield Trial(name, str(arguments), "call", {"name": name, **arguments})


def _estimates(data: dict[str, Any]) -> Iterator[dict[str, Any]]:
    rng, (loadings, thresholds, scores) = np.random.default_rng(3), data["truth"]
    yield {"n_dimensions": 1}
    for k in range(5):
        near = [np.pad(part, ((0, 0), (0, 3)))[:, :k] for part in (loadings, scores)]
        cuts = thresholds + rng.normal(0, 0.2, thresholds.shape)
        ends = {"thresholds": np.stack([cuts - 0.2, cuts + 0.3])}
        ends["communalities"] = np.sort(rng.random((2, len(loadings))), axis=0)
        yield {
            "n_dimensions": k,
            "loadings": near[0] + rng.normal(0, 0.4, near[0].shape),
            "scores": near[1] + rng.normal(0, 0.4, near[1].shape),
            "thresholds": cuts,
            "link": ("probit", "logit")[k % 2],
            "dimension_probabilities": rng.dirichlet(np.ones(6)),
            "n_detectable": k + 1,
            "trace": rng.integers(5, size=(2, 2500)),
            "intervals": ends,
        }


def _metrics(data: dict[str, Any], files: dict[str, str]) -> Iterator[Trial]:
    specs = [{}, {"key": files["key.csv"]}, {"key": files["key.csv"], "recoded": True}]
    for name in METRICS:
        for label, answers in data.items():
            for parts in _estimates(answers):
                for spec in specs if name == "describe_run" else [None]:
                    arguments = {"name": name, "data": answers, "parts": parts, "spec": spec}
                    yield Trial(name, f"{parts['n_dimensions']} on {label}", "measure", arguments)


def _files(folder: Path) -> dict[str, str]:
    """One questionnaire as people save it, and its scoring key."""
    import pyreadstat

    frame = simulate(6000, 12, 2, seed=4, missing=0.02, threshold_range=2).responses.to_frame()
    words = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
    export = frame.fillna(0).assign(id=range(len(frame)), age=20 + frame.index % 50)
    export.to_csv(folder / "numbers.csv", index=False)
    export.to_csv(folder / "numbers.tsv.gz", index=False, sep="\t")
    export.head(300).to_excel(folder / "numbers.xlsx", index=False)
    pyreadstat.write_sav(export, str(folder / "numbers.sav"))
    frame.replace(dict(enumerate(words, 1))).to_csv(folder / "words.csv", index=False, sep=";")
    lines = [f"I{j + 1},{'AB'[j // 6]},{'+-'[j % 2]}" for j in range(12)]
    (folder / "key.csv").write_text("\n".join(["item,domain,sign", *lines]), encoding="utf-8")
    shutil.copy(folder / "key.csv", folder / "words.key.csv")
    return {path.name: str(path) for path in folder.iterdir()}


def _readers(files: dict[str, str], stored: list[Task]) -> Iterator[Trial]:
    specs: list[Any] = [{"data": files["words.csv"]}]
    for name in filter(lambda name: name.startswith("numbers"), files):
        specs.append({"data": files[name], "missing": [0]})
    base = {"data": files["numbers.csv"], "missing": [0]}
    specs += [base | {"items": "I2:I9", "respondents": 500}, base | {"key": files["key.csv"]}]
    specs.append(base | {"categories": [5, 4, 3, 2, 1]})
    real = (t.source for t in stored if t.source and t.generator == QUESTIONNAIRE)
    specs += {str(spec): spec for spec in real if find_data(spec)}.values()
    for spec in specs:
        arguments = {"name": QUESTIONNAIRE, "spec": spec, "seed": 1}
        yield Trial(QUESTIONNAIRE, f"reading {find_data(spec)}", "sample", arguments)
    made = {"checksum": "", "accepted": [2], "keyed": True, "stem": files["words.csv"][:-4]}
    forms = [made | {"seed": seed, "short": bool(seed)} for seed in range(6)]
    at_hand = (t for t in stored if t.generator == BENCHMARK and t.source and t.source["stem"])
    forms += [t.cell | (t.source or {}) | {"seed": t.data_seed} for t in at_hand]
    for form in forms:
        yield Trial(BENCHMARK, f"a form of {form['stem']}", "call", {"name": BENCHMARK, **form})


def _fitting(data: dict[str, Any], files: dict[str, str]) -> Iterator[Trial]:
    """The whole workflow, with an estimator that shows what it was given."""
    spy = {"estimator": "spy.py:spy"}
    methods = {
        "plain": spy,
        "oracle": spy | {"n_dimensions": TRUTH, "threshold_bounds": TRUTH, "shift": 0.5},
        "failing": spy | {"fail": True},
        "rules": {"estimator": "spy.py:rules"},
        **({"r": {"estimator": "spy.R:spy", "shift": 2}} if shutil.which("Rscript") else {}),
    }
    scenarios = [{"name": "tiny", **CELL}, {"name": "hard", **HARD, "minor": 0}]
    simulated = {"scenarios": scenarios, "random_cells": 2, "metrics": ["spy.py:given"]}
    real = {"kind": "questionnaire", "data": "words.csv", "respondents": 200}
    studies = {
        "simulated": simulated | {"replicates": 2, "methods": list(methods)},
        "real": real | {"replicates": 2, "methods": ["plain"]},
    }
    config = {"name": "trial", "seed": 7, "methods": methods, "studies": studies}
    content = {"trial.json": json.dumps(config).encode(), "spy.py": _SPY, "spy.R": _R_SPY}
    content["words.csv"] = Path(files["words.csv"]).read_bytes()
    yield Trial(FITTING, "a small study", "study", {"files": content})
    for parts in _estimates(data["hard"]):
        yield Trial(FITTING, "the classes", "containers", {"data": data["hard"], "parts": parts})


def _library(data: dict[str, Any], files: dict[str, str]) -> Iterator[Trial]:
    for name, path in files.items():
        if not name.endswith("key.csv"):
            yield Trial(LIBRARY, f"reading {name}", "read", {"path": path, "missing": [0]})
    for name, method in METHODS.items():
        if method.fits:
            arguments = {"data": data["tiny"], "method": name, "seed": 1, **method.short_run}
            yield Trial(LIBRARY, f"ordim.fit by {name}", "library", _required(name) | arguments)
