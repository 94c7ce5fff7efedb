"""Which way each trait points: that of its marker, or else that of most of its loadings."""

import numpy as np

from ordim.model.confirmatory.model import FIXED, FREE, LOADING, PATH, TIED, Model


def own_terms(model: Model) -> list[tuple[int, np.ndarray]]:
    """Each trait, and the loadings that define it. One below another comes before it."""
    q, (kinds, left, _, statuses) = len(model.items), model.terms.T
    stated = np.isin(kinds, (LOADING, PATH)) & np.isin(statuses, (FREE, FIXED, TIED))
    traits = sorted(range(q, q + len(model.traits)), key=lambda h: PATH in kinds[left == h])
    return [(trait, np.flatnonzero(stated & (left == trait))) for trait in traits]


def direction(model: Model, terms: np.ndarray, values: np.ndarray) -> int:
    """1 if those values of a trait's terms point the way that the model asks, and −1 if not."""
    votes = model.given[terms]
    if (bound := model.statuses[terms] != FREE).any():
        votes = votes * bound
    return -1 if (votes @ np.sign(values) or votes @ values) < 0 else 1


def oriented(model: Model, values: np.ndarray) -> np.ndarray:
    """Draws of the terms, with each trait reversed where the chain has it the other way round."""
    values, (_, left, right, statuses) = values.copy(), model.terms.T
    for trait, own in own_terms(model):
        touched = (left == trait) | (right == trait)
        if np.any(touched & (statuses == FIXED) | (right == trait) & (statuses == TIED)):
            continue  # reversing it would give another model
        drawn = values[..., own].reshape(-1, len(own)).astype(float)
        axis = np.linalg.eigh(drawn.T @ drawn)[1][:, -1]
        reversed_ = values[..., own] @ axis * direction(model, own, axis) < 0
        values[..., touched] *= np.where(reversed_, -1, 1).astype(values.dtype)[..., None]
    return values
