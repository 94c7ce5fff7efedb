"""Simulated answers from a model in lavaan's syntax, and the true model of any simulated data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ordim.model.arguments import require_between, require_count, require_seed
from ordim.model.confirmatory.model import LEAST_NOISE, PAIR, Model
from ordim.model.confirmatory.residuals import residual_matrix
from ordim.model.confirmatory.specification import assemble
from ordim.model.confirmatory.syntax import LOADS, Statement, from_pattern, parse, unparse
from ordim.model.continuous import INTERVALS, interval_edges
from ordim.model.responses import MISSING, Responses
from ordim.model.simulation import Dataset, simulate


@dataclass(frozen=True, eq=False, repr=False)
class ModelDataset(Dataset):
    model: str = ""  # the generating one, with its values freed


def from_model(
    n: int,
    model: str,
    seed: int | None = None,
    *,
    categories: int | Sequence[int] = 5,
    continuous: Sequence[str] = (),
    threshold_range: float = 2.0,
    skew: float = 0.0,
    missing: float = 0.0,
    item_seed: int | None = None,
) -> Dataset:
    """Draw answers from a confirmatory, bifactor or second-order model.

    Args:
        n: The number of respondents.
        model: In lavaan's syntax, with a standardized value before every name on the right. `~~`
            gives a correlation of two traits or two items' residuals, and any other is 0.
        seed: The same seed gives the same data. None gives new data each time.
        categories: One number from 2 to 30, or several that the items take in turn.
        continuous: The items whose latent answer is observed, and then cut as a slider's is.
        threshold_range: Plus and minus this is cut into equal intervals, one for each standardized
            threshold.
        skew: Each item's thresholds move this far, up or down at random.
        missing: The chance that an answer is missing.
        item_seed: Draws the thresholds, so that they stay the same whatever `seed` is.

    Returns:
        A `Dataset`, with the items in the order that the model names them. Its dimensions are the
        traits that have items, so a second-order trait is not one.

    Raises:
        ValueError: If an argument is out of range, the model cannot be read or lacks a value, or
            no correlation matrix has its values.

    Examples:
        >>> from ordim.model.confirmatory.generation import from_model
        >>> model = "A =~ .7*a + .6*b + .5*c; B =~ .7*d + .6*e + -.5*f; A ~~ .3*B; a ~~ .4*d"
        >>> from_model(200, model, seed=1)
        Dataset(Responses(200 respondents, 6 items), n_dimensions=2)
    """
    require_count("n", n, least=2)
    require_seed(seed)
    require_between("missing", missing, 0, 0.99)
    specified, values, syntax = _population(model)
    items, k, rng = specified.items, specified.n_measured, np.random.default_rng(seed)
    if isinstance(continuous, str) or not set(continuous) <= set(items):
        raise ValueError(f"continuous must list items of the model, not {continuous!r}.")

    matrices, noise = specified.matrices(values), specified.unexplained(values)[: len(items), None]
    residual = (values / specified.units(values))[specified.kinds == PAIR]
    axes = _root(matrices.correlations, "traits")[:k, :k]
    mixing = _root(residual_matrix(len(items), specified.pairs, residual), "items' residuals")
    pattern, scores = matrices.pattern[:, :k] / np.sqrt(noise), rng.standard_normal((n, k))
    latent = scores @ (pattern @ axes).T + rng.standard_normal((n, len(items))) @ mixing.T

    design: dict[str, Any] = {"threshold_range": threshold_range, "skew": skew}
    design |= {"categories": categories, "item_seed": item_seed}
    drawn = simulate(1, len(items), 0, int(rng.integers(2**63)), **design)
    cuts = np.pad(
        drawn.thresholds / np.sqrt(noise), ((0, 0), (0, INTERVALS)), constant_values=np.nan
    )
    for j in map(items.index, continuous):
        edges = interval_edges(latent[:, j])
        cuts[j] = np.nan
        cuts[j, : len(edges)] = edges
    sizes = np.sum(~np.isnan(cuts), axis=1) + 1
    codes = np.sum(latent[:, :, None] > cuts, axis=2)
    codes[rng.random(codes.shape) < missing] = MISSING
    responses = replace(Responses.from_codes(codes, sizes.tolist()), items=items)
    thresholds = cuts[:, : sizes.max() - 1]
    return ModelDataset(responses, pattern @ axes, thresholds, scores, pattern, model=syntax)


def true_model(dataset: Dataset) -> str:
    """That of `from_model`. Of any other data, each item on its main trait, and nothing more."""
    if isinstance(dataset, ModelDataset):
        return dataset.model
    if not dataset.n_dimensions:
        raise ValueError("These data have no trait, and so no true model to fit.")
    pattern = dataset.loadings if dataset.pattern is None else dataset.pattern
    return from_pattern(pattern, dataset.responses.items)


def _population(text: str) -> tuple[Model, np.ndarray, str]:
    """The model with every term free, the terms' values, and its syntax."""
    if not isinstance(text, str):
        raise ValueError("model must be text, such as 'F1 =~ 0.7*a + 0.6*b + 0.5*c'.")
    statements, freed = parse(text), list[Statement]()
    for each in statements:
        if each.value is None or abs(each.value) >= 1 or each.lhs == each.rhs:
            raise each.error("to simulate, join two names by a value between -1 and 1, as in 0.6*.")
        freed.append(each._replace(value=None, start=np.sign(each.value)) if each.value else each)
    traits = {each.lhs for each in statements if each.operator == LOADS}
    loaded = (each.rhs for each in statements if each.operator == LOADS)
    items = [name for name in dict.fromkeys(loaded) if name not in traits]
    for each in statements:
        if strangers := {each.lhs, each.rhs} - traits - set(items):
            raise each.error(f"{min(strangers)!r} is neither a trait nor one of a trait's items.")
    model, used, implicit = assemble(freed, items, orthogonal=True)
    given = np.array([statements[freed.index(each)].value for each in used])
    values = given
    for _ in range(3):  # the units of one level need the values of the level above
        values = given * model.units(values)
    if (rest := model.unexplained(values)).min() < LEAST_NOISE:
        name = (*model.items, *model.traits)[rest.argmin()]
        raise ValueError(f"The model explains {1 - rest.min():.0%} of {name}. Lower its loadings.")
    return model, values, unparse(freed + implicit)


def _root(correlations: np.ndarray, whose: str) -> np.ndarray:
    try:
        return np.linalg.cholesky(correlations)
    except np.linalg.LinAlgError:
        raise ValueError(
            f"The model's correlations of the {whose} contradict each other. Bring one nearer 0."
        ) from None
