"""Checks of arguments, with messages that name the setting."""

import math
from numbers import Integral, Real
from typing import Any


def require_count(name: str, value: Any, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def require_between(name: str, value: Any, low: float, high: float) -> None:
    if not (_is_finite(value) and low <= value <= high):
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")


def require_positive(**values: Any) -> None:
    for name, value in values.items():
        if not (_is_finite(value) and value > 0):
            raise ValueError(f"{name} must be a positive number, not {value!r}.")


def require_seed(seed: Any) -> None:
    if seed is not None:
        require_count("seed", seed, least=0)


def require_dimensions(n_dimensions: Any, n_items: int) -> None:
    require_count("n_dimensions", n_dimensions, least=0)
    if n_dimensions > n_items:
        raise ValueError(f"n_dimensions ({n_dimensions}) must not exceed the {n_items} items.")


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
