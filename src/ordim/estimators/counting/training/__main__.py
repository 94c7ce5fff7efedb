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

from ordim.estimators.counting.network import COUNT, FILE, FORMAT, Scorer, distance
from ordim.estimators.counting.training.examples import BLOCK, SEED, SOURCES, block, probe
from ordim.estimators.counting.training.learning import Lessons, learn, sharpened, untrained
from ordim.estimators.counting.training.prior import FOLDS, folds
from ordim.estimators.counting.training.summarize import summarize
from ordim.estimators.mcmc.chains import one_blas_thread

NETWORKS, EPOCHS = 3, 28  # for each fold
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
    """What `network` stores: for each fold of the real samples, networks that never saw it."""
    inputs, right, sizes = (examples[name] for name in ("inputs", "right", "sizes"))
    of_sample, visits = folds(), _visits(examples["sources"])
    fold = np.array([of_sample.get(sample, -1) for sample in examples["samples"]])
    invented = np.repeat(fold < 0, sizes)
    mean, sd = inputs[invented].mean(axis=0), np.maximum(inputs[invented].std(axis=0), 0.01)
    lessons = Lessons(Scorer(mean, sd, []).scaled(inputs), right, sizes)
    networks = []
    for left, i in tqdm(list(np.ndindex(FOLDS, NETWORKS)), "Training"):
        rng, seen = np.random.default_rng([SEED, left, i]), visits * (fold != left)
        layers = learn(rng, untrained(rng, len(mean)), lessons, seen, EPOCHS)
        networks.append(sharpened(layers, lessons, seen))
    arrays = {"mean": mean, "sd": sd, "probe": probe()}
    for depth, alike in enumerate(zip(*networks, strict=True)):
        for name, parts in zip(("weights", "biases"), zip(*alike, strict=True), strict=True):
            stack = np.array(parts, dtype=np.float16)
            arrays[f"{name}{depth}"] = stack.reshape(FOLDS, NETWORKS, *stack.shape[1:])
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
