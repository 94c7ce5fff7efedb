"""What a run on a real questionnaire keeps: enough to redraw it, and nobody's answers."""

import json
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.model.rotation import rotate
from ordim.study.spec.questionnaire_data import KeyedItem, Spec, read_key

VERSION = 1
TRACE_POINTS = 1000
QUANTILES = (np.arange(100) + 0.5) / 100


@dataclass(frozen=True, eq=False)
class Run:
    """A fit, turned by an orthogonal `rotation` toward the key, or by varimax without one.

    The first traits bear the names of the key's domains; any others are numbered.
    """

    items: np.ndarray
    traits: np.ndarray
    loadings: np.ndarray  # item × trait
    rotation: np.ndarray  # loadings @ rotation.T is the fit as it came
    score_quantiles: np.ndarray  # QUANTILES × trait, of the posterior mean scores
    item_means: np.ndarray
    trace: np.ndarray  # K* in the first chain, every `trace_step` sweeps
    trace_step: int

    def to_json(self) -> str:
        stored: dict[str, Any] = {"version": VERSION}
        for field in fields(self):
            value = np.asarray(getattr(self, field.name))
            stored[field.name] = (value.round(3) if value.dtype.kind == "f" else value).tolist()
        return json.dumps(stored, separators=(",", ":"), allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> "Run":
        stored = json.loads(text)
        if stored.pop("version") != VERSION:
            raise ValueError("These runs were stored by another version of ordim. Upgrade it.")
        step = stored.pop("trace_step")
        return cls(**{name: np.array(value) for name, value in stored.items()}, trace_step=step)


def describe_run(estimate: Estimate, responses: Responses, spec: Spec) -> dict[str, Any]:
    """One run's row. `details` is its `Run`, as JSON."""
    loadings = estimate.loadings
    if loadings is None:
        loadings = np.empty((responses.n_items, 0))
    keyed = match_key(responses.items, read_key(spec))
    rotation, named = _toward_key(loadings, keyed, recoded=bool(spec.get("recoded")))
    numbered = [f"F{k + 1}" for k in range(len(named), loadings.shape[1])]
    quantiles = np.empty((0, 0))
    if estimate.scores is not None and loadings.size:
        quantiles = np.quantile(estimate.scores @ rotation, QUANTILES, axis=0)
    trace = np.empty(0) if estimate.trace is None else estimate.trace[0]
    step = max(-(-len(trace) // TRACE_POINTS), 1)
    run = Run(
        items=np.array(responses.items),
        traits=np.array(named + numbered),
        loadings=loadings @ rotation,
        rotation=rotation,
        score_quantiles=quantiles,
        item_means=np.nanmean(np.asarray(responses), axis=0),
        trace=trace[::step].astype(int),
        trace_step=step,
    )
    confidence = np.nan if estimate.confidence is None else estimate.confidence
    return {
        "n_dimensions": estimate.n_dimensions,
        "confidence": confidence,
        "details": run.to_json(),
    }


def match_key(items: Any, key: dict[str, KeyedItem]) -> list[KeyedItem | None]:
    """Each item's entry. Letter case may differ, as it does between exports of one survey."""
    folded = {item.casefold(): entry for item, entry in key.items()}
    return [key.get(item) or folded.get(item.casefold()) for item in items]


def _toward_key(
    loadings: np.ndarray, keyed: list[KeyedItem | None], recoded: bool
) -> tuple[np.ndarray, list[str]]:
    """The rotation, and the domains that its first columns stand for."""
    domains = list(dict.fromkeys(entry.domain for entry in keyed if entry))
    if not loadings.size:
        return np.empty((0, 0)), []
    if not domains:
        return _simple_axes(loadings), []
    target = np.zeros((len(keyed), len(domains)))
    for j, entry in enumerate(keyed):
        if entry:
            target[j, domains.index(entry.domain)] = 1 if recoded else entry.sign
    agreement = loadings.T @ target / np.linalg.norm(target, axis=0)
    # A fit with fewer dimensions than the key stands for the domains that it carries best.
    kept = np.sort(np.argsort(-np.linalg.norm(agreement, axis=0))[: loadings.shape[1]])
    left, _, right = np.linalg.svd(agreement[:, kept])
    matched, spare = left[:, : len(kept)] @ right, left[:, len(kept) :]
    rotation = np.hstack([matched, spare @ _simple_axes(loadings @ spare)])
    return rotation, [domains[d] for d in kept]


def _simple_axes(loadings: np.ndarray) -> np.ndarray:
    """Varimax axes, largest first, signed so that their loadings add up to more than zero."""
    if not loadings.size:
        return np.empty((0, 0))
    pattern, axes = rotate(loadings, "varimax")
    axes = axes * np.where(pattern.sum(axis=0) < 0, -1, 1)
    return axes[:, np.argsort(-np.sum(pattern**2, axis=0))]
