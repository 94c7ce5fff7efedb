"""The learned part of the rule: small networks that score each candidate, as plain arrays."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import softmax

FILE = Path(__file__).with_name("weights.npz")
FORMAT = 1
COUNT, COARSEST, FINEST = range(3)  # what a network's three scores are for
LIMIT = 5  # SDs, at which an input is cut off

Layers = list[tuple[np.ndarray, np.ndarray]]  # weights and biases


@dataclass(frozen=True, eq=False)
class Scorer:
    mean: np.ndarray
    sd: np.ndarray
    networks: list[Layers]

    def scaled(self, inputs: np.ndarray) -> np.ndarray:
        return np.clip((inputs - self.mean) / self.sd, -LIMIT, LIMIT).astype(np.float32)

    def probabilities(self, inputs: np.ndarray) -> np.ndarray:
        """Candidate × score: the networks' mean, so that their disagreement shows as doubt."""
        scores = [activations(layers, self.scaled(inputs))[-1] for layers in self.networks]
        return softmax(np.array(scores, dtype=float), axis=1).mean(axis=0)


def activations(layers: Layers, inputs: np.ndarray) -> list[np.ndarray]:
    """The inputs, each hidden layer's rectified values, and the scores."""
    values = [inputs]
    for weights, biases in layers[:-1]:
        values.append(np.maximum(values[-1] @ weights + biases, 0))
    return [*values, values[-1] @ layers[-1][0] + layers[-1][1]]
