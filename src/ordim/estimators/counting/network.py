"""The learned part of the rule: small networks that score each candidate, as plain arrays."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import softmax

FILE = Path(__file__).with_name("weights.npz")
FORMAT = 2
COUNT, COARSEST, FINEST = range(3)  # what a network's three scores are for
LIMIT = 5  # SDs, at which an input is cut off
SHARPNESS = 1.25  # a mean of networks is too doubtful; chosen by cross-validation over samples

Layers = list[tuple[np.ndarray, np.ndarray]]  # weights and biases


@dataclass(frozen=True, eq=False)
class Scorer:
    mean: np.ndarray
    sd: np.ndarray
    networks: list[Layers]

    def scaled(self, inputs: np.ndarray) -> np.ndarray:
        return np.clip((inputs - self.mean) / self.sd, -LIMIT, LIMIT).astype(np.float32)

    def probabilities(self, inputs: np.ndarray) -> np.ndarray:
        """Candidate × score: a softmax, over the candidates, of the networks' mean scores."""
        scaled = self.scaled(inputs)
        scores = [activations(layers, scaled)[-1] for layers in self.networks]
        return softmax(SHARPNESS * np.mean(scores, axis=0, dtype=float), axis=0)


def activations(layers: Layers, inputs: np.ndarray) -> list[np.ndarray]:
    """The inputs, each hidden layer's rectified values, and the scores."""
    values = [inputs]
    for weights, biases in layers[:-1]:
        values.append(np.maximum(values[-1] @ weights + biases, 0))
    return [*values, values[-1] @ layers[-1][0] + layers[-1][1]]


def trained(without_sample: str | None = None) -> Scorer:
    """All the networks, or only those that never saw this sample."""
    if without_sample is not None and not isinstance(without_sample, str):
        raise ValueError(f"without_sample must be the name of a sample, not {without_sample!r}.")
    header, arrays = _stored()
    return unpacked(arrays, header["folds"].get(without_sample))


def unpacked(arrays: dict[str, np.ndarray], fold: int | None = None) -> Scorer:
    """Each layer is stored as fold × network × ..."""
    depths = range(sum(name.startswith("weights") for name in arrays))
    networks = [
        [(arrays[f"weights{depth}"][place], arrays[f"biases{depth}"][place]) for depth in depths]
        for place in np.ndindex(arrays["biases0"].shape[:2])
        if fold in (None, place[0])
    ]
    return Scorer(arrays["mean"], arrays["sd"], networks)


def familiar(inputs: np.ndarray) -> bool:
    """Whether a candidate lies as near to the right ones in training as nearly all of them do."""
    _, arrays = _stored()
    return bool(distance(inputs, arrays) <= arrays["farthest"])


def distance(inputs: np.ndarray, arrays: dict[str, np.ndarray]) -> np.ndarray:
    """Mahalanobis's, to the nearest of several typical candidates."""
    whitened = (inputs - arrays["mean"]) / arrays["sd"] @ arrays["whitening"]
    centres = arrays["centres"]
    squares = np.sum(centres**2, axis=1) - 2 * whitened @ centres.T
    return np.sqrt(squares.min(axis=-1) + np.sum(whitened**2, axis=-1))


@cache
def _stored() -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    with np.load(FILE, allow_pickle=False) as stored:
        header = json.loads(stored["header"].item())
        if header["format"] != FORMAT:
            raise ValueError(f"{FILE} is from another version of ordim. Install ordim again.")
        return header, {
            name: stored[name].astype(np.float32) for name in stored if name != "header"
        }
