"""python -m ordim.estimators.counting.training: train the rule that counts traits, and store it."""

import argparse
import json
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy.cluster.vq import kmeans2
from tqdm import tqdm

from ordim.estimators.counting.network import COUNT, FILE, FORMAT, Scorer, activations, distance
from ordim.estimators.counting.training.examples import BLOCK, SEED, SOURCES, block, probe
from ordim.estimators.counting.training.learning import Lessons, learn, untrained
from ordim.estimators.counting.training.prior import FOLDS, folds
from ordim.estimators.counting.training.summarize import summarize
from ordim.estimators.mcmc.chains import one_blas_thread

NETWORKS = 4
EPOCHS, FURTHER_EPOCHS = 16, 4  # on invented examples, and then on the real ones too
CENTRES, UNFAMILIAR = 40, 0.001  # the share of the examples that lie too far from every centre


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=FILE, help="by default, the package's own file")
    parser.add_argument("--share", type=float, default=1, help="of the usual number of examples")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--cache", type=Path, help="to resume from; empty it if the code changes")
    parser.add_argument("--keyed", type=Path, help="first summarize this folder's questionnaires")
    options = parser.parse_args(arguments)
    if options.share <= 0 or options.processes < 1:
        parser.error("--share and --processes must be positive.")
    if options.keyed:
        summarize(options.keyed)
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)
    jobs = [(name, number) for name, source in SOURCES.items() for number in range(source.blocks)]
    draw = partial(block, cache=options.cache, size=math.ceil(options.share * BLOCK))
    with ProcessPoolExecutor(options.processes) as pool:
        blocks = list(tqdm(pool.map(draw, *zip(*jobs, strict=True)), "Drawing", len(jobs)))
    examples = {name: np.concatenate([one[name] for one in blocks]) for name in blocks[0]}
    with one_blas_thread():
        np.savez_compressed(options.out, allow_pickle=False, **train(examples))


def train(examples: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """What `network` stores.

    Each network learns from the invented examples. Its upper layers then learn from the real ones
    too: without each fold of the samples in turn, and last with them all.
    """
    inputs, right, sizes = (examples[name] for name in ("inputs", "right", "sizes"))
    of_sample, visits = folds(), _visits(examples["sources"])
    fold = np.array([of_sample.get(sample, -1) for sample in examples["samples"]])
    invented = np.repeat(fold < 0, sizes)
    mean, sd = inputs[invented].mean(axis=0), np.maximum(inputs[invented].std(axis=0), 0.01)
    lessons = Lessons(Scorer(mean, sd, []).scaled(inputs), right, sizes)
    firsts, uppers = [], []
    for i in tqdm(range(NETWORKS), "Training"):
        rng = np.random.default_rng([SEED, i])
        layers = learn(rng, untrained(rng, len(mean)), lessons, visits * (fold < 0), EPOCHS)
        hidden = Lessons(activations(layers[:2], lessons.inputs)[1], right, sizes)
        firsts.append(layers[0])
        for left in range(FOLDS + 1):
            rng = np.random.default_rng([SEED, i, left + 1])
            uppers.append(learn(rng, layers[1:], hidden, visits * (fold != left), FURTHER_EPOCHS))
    arrays = {"mean": mean, "sd": sd, "probe": probe()}
    for depth, alike in enumerate([firsts, *zip(*uppers, strict=True)]):
        for name, parts in zip(("weights", "biases"), zip(*alike, strict=True), strict=True):
            stack = np.array(parts, dtype=np.float16)
            if depth:
                stack = stack.reshape(NETWORKS, FOLDS + 1, *stack.shape[1:]).swapaxes(0, 1)
            arrays[f"{name}{depth}"] = stack
    arrays |= _typical(inputs[right[:, COUNT] & invented], arrays)
    return arrays | {
        "header": np.array(json.dumps({"format": FORMAT, "folds": of_sample}).encode())
    }


def _visits(sources: np.ndarray) -> np.ndarray:
    """How often to show each example in an epoch, for its source to have its prior probability."""
    names, places, counts = np.unique(sources, return_inverse=True, return_counts=True)
    weights = np.array([SOURCES[name].weight for name in names])
    return (weights / weights.sum() * len(sources) / counts)[places]


def _typical(right: np.ndarray, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Where the right candidates lie: what `network.distance` reads."""
    scaled = (right - arrays["mean"]) / arrays["sd"]
    values, vectors = np.linalg.eigh(np.cov(scaled.T))
    whitening = (vectors / np.sqrt(values + 0.05)).astype(np.float16)
    whitened = scaled @ whitening.astype(np.float32)
    centres = kmeans2(whitened, CENTRES, minit="points", seed=SEED)[0]
    typical = {"whitening": whitening, "centres": centres}
    return typical | {"farthest": np.quantile(distance(right, arrays | typical), 1 - UNFAMILIAR)}


if __name__ == "__main__":
    main()
