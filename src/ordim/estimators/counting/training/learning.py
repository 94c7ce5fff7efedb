"""Fit a network by Adam, to give the accepted counts of each example a high probability."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize_scalar

from ordim.estimators.counting.network import Layers, activations

HIDDEN = 48, 24
BATCH, RATE, DECAY = 128, 5e-3, 0.1
NOISE = 0.5  # added to the scaled inputs, so that no instrument is learned by heart
HEADS = np.array([1, 0.3, 0.3], dtype=np.float32)  # the count matters more than the other levels


@dataclass(frozen=True, eq=False)
class Lessons:
    """The candidates of many examples, end to end."""

    inputs: np.ndarray
    right: np.ndarray  # candidate × score
    sizes: np.ndarray  # each example's number of candidates


def untrained(rng: np.random.Generator, n_inputs: int) -> Layers:
    return [
        (rng.normal(0, a**-0.5, (a, b)).astype(np.float32), np.zeros(b, dtype=np.float32))
        for a, b in pairwise((n_inputs, *HIDDEN, len(HEADS)))
    ]


def learn(
    rng: np.random.Generator, start: Layers, lessons: Lessons, visits: np.ndarray, epochs: int
) -> Layers:
    """A copy of `start`, trained on each example `visits` times an epoch, on average."""
    layers = [(weights.copy(), biases.copy()) for weights, biases in start]
    parameters = [array for layer in layers for array in layer]
    means, squares = ([np.zeros_like(array) for array in parameters] for _ in range(2))
    noise = NOISE * rng.standard_normal((20_000, lessons.inputs.shape[1]), dtype=np.float32)
    times = (visits + rng.random((epochs, len(visits)))).astype(int)
    order = np.concatenate([rng.permutation(np.repeat(np.arange(len(t)), t)) for t in times])
    starts, steps = np.cumsum(lessons.sizes) - lessons.sizes, len(order) // BATCH
    for step in range(steps):
        batch = order[step * BATCH : (step + 1) * BATCH]
        sizes = lessons.sizes[batch]
        rows = np.repeat(starts[batch] - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        inputs = lessons.inputs[rows] + noise[rng.integers(len(noise) - len(rows)) :][: len(rows)]
        _, slopes = loss_and_gradient(layers, Lessons(inputs, lessons.right[rows], sizes))
        rate = RATE * min((step + 1) / 100, 1 - step / steps)
        for array, slope, mean, square in zip(parameters, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            array -= rate * (mean / (np.sqrt(square) + 1e-6) + DECAY * array)
    return layers


def sharpened(layers: Layers, lessons: Lessons, visits: np.ndarray) -> Layers:
    """The noise leaves a network too doubtful, so its scores are scaled to fit without any."""
    scores = activations(layers, lessons.inputs)[-1]
    scale = minimize_scalar(
        lambda scale: visits @ _losses(scores * np.float32(scale), lessons)[0],
        bounds=(0.5, 3),
        options={"xatol": 0.02},
    ).x
    return [*layers[:-1], (layers[-1][0] * scale, layers[-1][1] * scale)]


def loss_and_gradient(layers: Layers, batch: Lessons) -> tuple[float, list[np.ndarray]]:
    """The mean loss, and its slope in each weight and bias."""
    *values, scores = activations(layers, batch.inputs)
    losses, slope = _losses(scores, batch)
    slope /= len(losses)
    gradient: list[np.ndarray] = []
    for depth in range(len(layers) - 1, -1, -1):
        gradient[:0] = values[depth].T @ slope, slope.sum(axis=0)
        if depth:
            slope = slope @ layers[depth][0].T * (values[depth] > 0)
    return float(losses.mean()), gradient


def _losses(scores: np.ndarray, batch: Lessons) -> tuple[np.ndarray, np.ndarray]:
    """Each example's −log P(any right candidate), and its slope in the scores."""
    firsts = np.cumsum(batch.sizes) - batch.sizes

    def normalized(logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        top = np.maximum.reduceat(logits, firsts)
        shares = np.exp(np.maximum(logits - np.repeat(top, batch.sizes, axis=0), -40))
        total = np.add.reduceat(shares, firsts)
        return shares / np.repeat(total, batch.sizes, axis=0), top + np.log(total)

    everyone, log_total = normalized(scores)
    right, log_right = normalized(np.where(batch.right, scores, -np.inf))
    return (log_total - log_right) @ HEADS, (everyone - right) * HEADS
