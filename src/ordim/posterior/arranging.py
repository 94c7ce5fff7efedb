"""Rotated loadings in the order and with the signs that a reader expects."""

from collections.abc import Sequence

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.likelihood import standardize
from ordim.model.rotation import Rotated, rotate
from ordim.posterior.parameters import parameters
from ordim.posterior.scales.agreement import SALIENT

LEAST_ITEMS = 3  # that load on a trait more than on any other
STARTS = 30


def arrange(loadings: np.ndarray, rotation: str = "oblimin") -> Rotated:
    """Rotate standardized loadings, with the largest trait first and most loadings positive."""
    rotated = rotate(loadings, rotation, starts=STARTS)
    return order_and_sign(rotated, general=rotation == "bifactor")[0]


def thin_traits(estimate: Estimate) -> list[str]:
    """A warning that names the traits, after the default rotation, with hardly any items."""
    if not estimate.n_dimensions:
        return []
    sizes = np.abs(arrange(standardize(*parameters(estimate), estimate.link)[0]).pattern)
    # Below SALIENT, since a weak item's loading scatters on both sides of it.
    own = np.sum(sizes >= sizes.max(axis=1, keepdims=True, initial=0.2), axis=0)
    thin = [f"F{h + 1} has {own[h]}" for h in np.flatnonzero(own < min(LEAST_ITEMS, len(sizes)))]
    message = (
        f"A trait needs {LEAST_ITEMS} items of its own, and after oblimin {', '.join(thin)}. With "
        "so few items it may be only shared wording, and its scores are weak. Try fewer traits."
    )
    return [message] if thin else []


def order_and_sign(rotated: Rotated, general: bool = False) -> tuple[Rotated, np.ndarray]:
    shares = shares_of(rotated)
    shares[:1] += general  # a general factor stays first
    order = np.argsort(-shares, kind="stable")
    pattern = rotated.pattern[:, order]
    # A trait's own items vote on its sign, and the sum of its loadings breaks a tie.
    own = np.abs(pattern) >= np.abs(pattern).max(axis=1, keepdims=True, initial=SALIENT)
    majority = np.sum(np.sign(pattern) * own, axis=0)
    signs = np.where(np.where(majority, majority, pattern.sum(axis=0)) < 0, -1, 1)
    return Rotated(pattern * signs, rotated.axes[:, order] * signs), order


def shares_of(rotated: Rotated) -> np.ndarray:
    return np.mean(rotated.pattern @ rotated.correlations * rotated.pattern, axis=0)


def keyed_zeros(key: dict[str, str], items: Sequence[str], names: list[str]) -> np.ndarray:
    """The loadings that the key expects to be 0. An item outside the key loads freely."""
    return np.array([[key.get(item, name) != name for name in names] for item in items])
