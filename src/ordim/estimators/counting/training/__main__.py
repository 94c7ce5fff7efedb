"""python -m ordim.estimators.counting.training: train the rule that counts traits, and store it."""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy.cluster.vq import kmeans2
from tqdm import tqdm

from ordim.estimators.counting.network import COUNT, FILE, FORMAT, Scorer, distance
from ordim.estimators.counting.training.examples import BLOCK, SEED, block
from ordim.estimators.counting.training.learning import Lessons, learn
from ordim.estimators.counting.training.summarize import summarize
from ordim.estimators.mcmc.chains import one_blas_thread
from ordim.model.lifelike.instruments import instruments

BLOCKS, FOLDS, NETWORKS, EPOCHS = 100, 5, 4, 12
CENTRES, UNFAMILIAR = 40, 0.001  # the share of the examples that lie too far from every centre


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=FILE, help="by default, the package's own file")
    parser.add_argument("--examples", type=int, default=BLOCKS * BLOCK)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--cache", type=Path, help="to resume from; empty it if the code changes")
    parser.add_argument("--keyed", type=Path, help="first summarize this folder's questionnaires")
    options = parser.parse_args(arguments)
    if options.keyed:
        summarize(options.keyed)
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)
    numbers = range(-(-options.examples // BLOCK))
    draw = partial(block, cache=options.cache, size=min(options.examples, BLOCK))
    with ProcessPoolExecutor(options.processes) as pool:
        blocks = list(tqdm(pool.map(draw, numbers), "Drawing", len(numbers)))
    examples = {name: np.concatenate([one[name] for one in blocks]) for name in blocks[0]}
    with one_blas_thread():
        np.savez_compressed(options.out, allow_pickle=False, **train(examples))


def folds() -> dict[str, int]:
    """The real samples are dealt to the folds in turn."""
    samples = dict.fromkeys(one.sample for one in instruments().values())
    return {sample: i % FOLDS for i, sample in enumerate(samples)}


def train(examples: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Networks trained without each fold of the real samples, and last with them all."""
    inputs, sizes = examples["inputs"], examples["sizes"]
    of_sample = folds()
    fold = np.array([of_sample.get(sample, -1) for sample in examples["samples"]])
    invented = inputs[np.repeat(fold < 0, sizes)]
    arrays = {"mean": invented.mean(axis=0), "sd": np.maximum(invented.std(axis=0), 0.01)}
    scaled = Scorer(arrays["mean"], arrays["sd"], []).scaled(inputs)
    lessons = Lessons(scaled, examples["right"], sizes)
    networks = [
        learn(np.random.default_rng([SEED, left, i]), lessons, np.flatnonzero(fold != left), EPOCHS)
        for left in tqdm(range(FOLDS + 1), "Training")
        for i in range(NETWORKS)
    ]
    for depth, layers in enumerate(zip(*networks, strict=True)):
        for name, parts in zip(("weights", "biases"), zip(*layers, strict=True), strict=True):
            stack = np.array(parts, dtype=np.float16)
            arrays[f"{name}{depth}"] = stack.reshape(FOLDS + 1, NETWORKS, *stack.shape[1:])
    arrays |= _typical(inputs[examples["right"][:, COUNT]], arrays)
    header = {"format": FORMAT, "layers": len(networks[0]), "folds": of_sample}
    return arrays | {"header": np.array(json.dumps(header).encode())}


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
