"""Runs trials under one version of ordim: `python -P worker.py TRIALS ANSWERS`.

It is a script, so that the working tree's trials run under an earlier commit too. It must use
only what that commit has.
"""

import dataclasses
import hashlib
import inspect
import pickle
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import ordim
from ordim.model import marginal
from ordim.study.code import revisions
from ordim.study.spec import plugins

_TIMINGS = {"cpu_seconds", "fit_cpu_seconds", "peak_mb"}
_BOOKKEEPING = {"key", "versions", "metric_ids", "error", "metric_errors"}
_WORDING = {"warnings", "notes"}  # only how many there are is a result


def leaves(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    """Every array and value inside, each under a name, as a digest of its exact bits."""
    last = name.rpartition(".")[2]
    if last in _TIMINGS | _BOOKKEEPING:
        return
    if last in _WORDING and isinstance(value, tuple | list):
        value = len(value)
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif isinstance(value, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(value)
        value = {"index": list(map(str, frame.index))} | {k: v.to_numpy() for k, v in frame.items()}
    elif isinstance(value, tuple | list):
        value = {"length": len(value)} | dict(enumerate(value))
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from leaves(part, f"{name}.{key}")
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield name, f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    else:
        yield name, repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def _properties(thing: Any) -> dict[str, Any]:
    members = inspect.getmembers(type(thing), lambda m: isinstance(m, property | cached_property))
    return {name: getattr(thing, name) for name, _ in members if not name.startswith("_")}


def _dataset(data: Mapping[str, Any]) -> Any:
    responses = ordim.Responses.from_codes(data["codes"], data["sizes"])
    return ordim.Dataset(responses, *data["truth"])


def defaults(name: str) -> Any:
    return {key: repr(value) for key, value in plugins.defaults(name).items()}


def call(name: str, **arguments: Any) -> Any:
    return plugins.load(name)(**arguments)


def sample(name: str, **arguments: Any) -> Any:
    """The reader's remarks go to the study's doubts, and to no row."""
    return dataclasses.replace(call(name, **arguments), notes=(), warnings=())


def estimate(name: str, data: Mapping[str, Any], **settings: Any) -> Any:
    return plugins.load(name)(_dataset(data).responses, **settings)


def measure(name: str, data: Mapping[str, Any], parts: dict[str, Any], spec: Any = None) -> Any:
    dataset = _dataset(data)
    truth = (dataset,) if spec is None else (dataset.responses, spec)
    if name == "acceptance":
        scales = np.abs(dataset.loadings).argmax(axis=1)
        truth = (SimpleNamespace(responses=dataset.responses, accepted=(2, 4), scales=scales),)
    return plugins.load(name)(ordim.Estimate(**parts), *truth)


def containers(data: Mapping[str, Any], parts: dict[str, Any]) -> Any:
    dataset = _dataset(data)
    responses = dataset.responses
    things = [dataset, responses, ordim.Estimate(**parts)]
    used = [
        responses.counts(),
        responses.take([3, 1], [2, 0]),
        responses.to_frame(),
        len(responses),
    ]
    return [*things, *map(_properties, things), *used]


def read(path: str, **options: Any) -> Any:
    return ordim.read_responses(path, **options)


def library(data: Mapping[str, Any], **settings: Any) -> Any:
    responses = _dataset(data).responses
    fit = ordim.fit(responses.to_frame(), **settings)
    results = {"fit": _properties(fit), "new": fit.score(responses.to_frame().head(20))}
    for rotation in ("model",) if "model" in settings else ("oblimin", "varimax", "geomin"):
        traits = fit.traits if "model" in settings else fit.rotate(rotation)
        results[rotation] = _properties(traits) | {"information": traits.information()}
    with tempfile.TemporaryDirectory() as folder:
        fit.save(folder)
        results["saved"] = ordim.load(folder).estimate
    given = (responses.codes, fit.estimate.loadings, fit.estimate.thresholds, fit.link)
    return results | {"marginal": [marginal.score_posteriors(*given), marginal.score_modes(*given)]}


def study(files: Mapping[str, bytes]) -> Any:
    """The rows that the workflow itself makes in a folder with these files."""
    import json
    import subprocess

    snakefile = Path(ordim.__file__).parents[2] / "Snakefile"
    command = [sys.executable, "-m", "snakemake", "summaries", "--snakefile", str(snakefile)]
    with tempfile.TemporaryDirectory() as name:
        for file, content in files.items():
            Path(name, file).write_bytes(content)
        done = subprocess.run(
            [*command, "--cores", "1", "--configfile", "trial.json"], cwd=name, capture_output=True
        )
        if done.returncode:
            raise RuntimeError(done.stderr.decode(errors="replace")[-500:])
        tables = {
            path.parent.name: pd.read_csv(path) for path in Path(name).rglob("replicates.csv")
        }
    for table in tables.values():
        if "warnings" in table:
            table["warnings"] = [len(json.loads(text)) for text in table["warnings"].fillna("[]")]
    return tables


def main(trials: Path, answers: Path) -> None:
    components, listed = pickle.loads(trials.read_bytes())
    results: list[Any] = []
    warnings.simplefilter("ignore")
    for function, arguments in listed:
        try:
            with threadpool_limits(1):
                results.append(dict(leaves(globals()[function](**arguments))))
        except Exception as error:
            results.append(f"{type(error).__name__}: {error}")
    known = [name for name in components if name in revisions.COMPONENTS]
    code = {name: (revisions.revision(name), revisions.reach(name).texts) for name in known}
    answers.write_bytes(pickle.dumps((ordim.__file__, code, results)))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
