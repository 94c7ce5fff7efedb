"""Draws from the prior, reduced to what the networks see and what they should answer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ordim.estimators.counting.evidence.candidates import Candidates, find_candidates
from ordim.estimators.counting.training.prior import (
    Example,
    blemished,
    cell,
    doubtful,
    invented,
    real,
    recombined,
    textbook,
)
from ordim.estimators.mcmc.chains import one_blas_thread

SEED = 7
BLOCK = 250  # examples that are drawn, and cached, together


class Source(NamedTuple):
    draw: Callable[[np.random.Generator], Example]
    blocks: int
    weight: float  # its prior probability, in percent


SOURCES = {
    "cells": Source(partial(doubtful, source=cell), 7, 9),
    "textbook": Source(partial(doubtful, source=textbook), 11, 11),
    "blemished": Source(blemished, 8, 6),
    "single": Source(partial(invented, kind="single"), 9, 5),
    "several": Source(partial(invented, kind="several"), 24, 21),
    "short": Source(partial(invented, kind="short"), 10, 7),
    "battery": Source(partial(invented, kind="battery"), 10, 6),
    "facets": Source(partial(invented, kind="facets"), 7, 6),
    "ability": Source(partial(invented, kind="ability"), 5, 3),
    "real": Source(partial(real, form="whole"), 8, 5),
    "real_part": Source(partial(real, form="part"), 20, 11),
    "real_mix": Source(recombined, 18, 10),
}


def block(
    source: str, number: int, cache: Path | None = None, size: int = BLOCK
) -> dict[str, np.ndarray]:
    """`inputs` and `right` have a row a candidate, and the other arrays one an example."""
    file = cache / f"{source}-{number}-{size}.npz" if cache else None
    if file and file.is_file():
        with np.load(file, allow_pickle=False) as stored:
            return dict(stored)
    inputs, right, samples = [], [], []
    with one_blas_thread():
        for i in range(size):
            example = SOURCES[source].draw(
                np.random.default_rng([SEED, *source.encode(), number, i])
            )
            if candidates := find_candidates(example.responses):
                inputs.append(candidates.inputs.astype(np.float32))
                right.append(right_candidates(example, candidates))
                samples.append(example.sample)
    arrays = {
        "inputs": np.concatenate(inputs),
        "right": np.concatenate(right),
        "sizes": np.array([len(rows) for rows in inputs]),
        "samples": np.array(samples),
        "sources": np.full(len(samples), source),
    }
    if file:
        draft = file.with_name(f"draft-{file.name}")
        np.savez(draft, allow_pickle=False, **arrays)
        draft.replace(file)
    return arrays


def probe() -> np.ndarray:
    """The mean inputs of a few draws. Stored with the weights, it shows when they are stale."""
    return np.concatenate([block(source, 0, size=3)["inputs"] for source in SOURCES]).mean(axis=0)


def right_candidates(example: Example, candidates: Candidates) -> np.ndarray:
    """Candidate × score. Where the truth is beyond every candidate, the largest is nearest."""
    counts, views, keying = candidates.counts, candidates.views, example.keying
    allowed = views == 0
    if example.acquiescent is not False and keying is not None:
        # A general factor can pass for an intercept too, so the directions must agree.
        agree = [
            style is not None and abs(np.mean(style.signs * keying[candidates.items])) > 0.5
            for style in candidates.styles
        ]
        if any(agree):
            allowed = np.array(agree)[views] | (allowed & (example.acquiescent is None))
    truths = example.accepted, example.coarsest, example.finest
    most = counts[allowed].max()
    right = [np.isin(counts, [k for k in truth if k <= most] or most) for truth in truths]
    return np.column_stack(right) & allowed[:, None]
