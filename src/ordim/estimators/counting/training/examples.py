"""Draws from the prior, reduced to what the networks see and what they should answer."""

from pathlib import Path

import numpy as np

from ordim.estimators.counting.candidates import Candidates, find_candidates
from ordim.estimators.counting.training.prior import Example, invented, real, textbook
from ordim.estimators.mcmc.chains import one_blas_thread

SOURCES = invented, textbook, real, invented, textbook, invented
BLOCK = 600  # examples that are drawn, and cached, together
SEED = 7


def block(number: int, cache: Path | None = None, size: int = BLOCK) -> dict[str, np.ndarray]:
    """`inputs` and `right` have a row a candidate, and `sizes` and `samples` one an example."""
    file = cache / f"{number}-{size}.npz" if cache else None
    if file and file.is_file():
        with np.load(file, allow_pickle=False) as stored:
            return dict(stored)
    inputs, right, samples = [], [], []
    with one_blas_thread():
        for i in range(size):
            example = SOURCES[i % len(SOURCES)](np.random.default_rng([SEED, number, i]))
            if candidates := find_candidates(example.responses):
                inputs.append(candidates.inputs.astype(np.float32))
                right.append(right_candidates(example, candidates))
                samples.append(example.sample)
    arrays = {
        "inputs": np.concatenate(inputs),
        "right": np.concatenate(right),
        "sizes": np.array([len(rows) for rows in inputs]),
        "samples": np.array(samples),
    }
    if file:
        draft = file.with_name(f"draft-{file.name}")
        np.savez(draft, allow_pickle=False, **arrays)
        draft.replace(file)
    return arrays


def right_candidates(example: Example, candidates: Candidates) -> np.ndarray:
    """Candidate × score. Where the truth is beyond every candidate, the largest is nearest."""
    counts, styled = candidates.counts, candidates.views > 0
    allowed = np.ones(len(counts), dtype=bool)
    if example.acquiescent is not None and styled.any():
        allowed = styled == example.acquiescent
    truths = example.accepted, example.coarsest, example.finest
    most = counts[allowed].max()
    right = [np.isin(counts, [k for k in truth if k <= most] or most) for truth in truths]
    return np.column_stack(right) & allowed[:, None]
