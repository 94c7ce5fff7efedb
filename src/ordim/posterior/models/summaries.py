"""A fitted model's own traits, parameters and implied correlations, and what it leaves out."""

import numpy as np
import pandas as pd

from ordim.estimators.confirmatory.search import suggest
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.confirmatory.model import FIXED, SHRUNK, STATUSES, TIED, Model
from ordim.model.confirmatory.residuals import residual_matrix
from ordim.model.estimate import Estimate
from ordim.model.likelihood import standardize
from ordim.model.responses import Responses
from ordim.model.rotation import Rotated
from ordim.posterior.parameters import INTERVAL, parameters, residual_pairs

LEAST_INNER = 2  # traits that lie within a general one


def correlation_model(
    estimate: Estimate, responses: Responses | None = None
) -> tuple[Model, np.ndarray]:
    """A confirmatory fit's `Model`, and the posterior means of its free parameters."""
    structure = estimate.structure
    if not structure:
        raise ValueError("This fit is exploratory. Fit with model= (--model) to get its terms.")
    items = responses.items if responses else tuple(map(str, range(len(structure["pattern"]))))
    model = Model(items, tuple(structure["names"].tolist()), structure["terms"], structure["given"])
    return model, model.theta(structure["values"])


def model_traits(
    estimate: Estimate, responses: Responses
) -> tuple[list[str], dict[str, str], Rotated]:
    """The traits' names, each item's own trait, and the axes that give their scores."""
    (model, _), structure = correlation_model(estimate, responses), estimate.structure
    rank = {"trait": 0, "general": 1, "method": 2, "higher": 3}
    ranks = np.array([rank[role] for role in roles(estimate, responses).values()])
    stated = _stated(model)
    own = np.where(stated, ranks - np.abs(structure["pattern"]) / 2, np.inf).argmin(axis=1)
    key = {item: model.traits[own[j]] for j, item in enumerate(model.items) if stated[j].any()}
    axes = np.linalg.cholesky(structure["correlations"]).T
    return list(model.traits), key, Rotated(structure["pattern"], axes)


def roles(estimate: Estimate, responses: Responses) -> dict[str, str]:
    """Each trait as a "trait", or as "general", "method" or "higher", by the model's form.

    A general factor spans two other traits or more, with free loadings. A method factor has no item
    to itself, correlates with nothing, and is tied, cuts across traits or lies inside one.
    """
    model, _ = correlation_model(estimate, responses)
    stated, q = _stated(model), len(model.items)
    shared = stated.T.astype(int) @ stated
    sizes, others = np.diag(shared), ~np.eye(len(shared), dtype=bool)
    within = (shared == sizes[:, None]) & others & (sizes[:, None] > 0)  # [inner, outer]
    tied = np.isin(np.arange(len(sizes)) + q, model.terms[model.statuses == TIED, 1])
    borrowed = ~np.any(stated & (stated.sum(axis=1, keepdims=True) == 1), axis=0)
    apart = ~np.any(estimate.structure["correlations"] * others, axis=0)
    general = (within.sum(axis=0) >= LEAST_INNER) & ~tied
    hosts = others & ~general & ~tied
    inside = np.any(within & hosts & (sizes > sizes[:, None]), axis=1)
    across = np.count_nonzero(shared * hosts, axis=1) >= np.where(tied, 1, LEAST_INNER)
    method = borrowed & apart & (inside | across)
    found = np.select([sizes == 0, general, method], ["higher", "general", "method"], "trait")
    return dict(zip(model.traits, found.tolist(), strict=True))


def implied_correlations(estimate: Estimate) -> np.ndarray:
    """Of the latent answers, item × item, for any fit."""
    loadings, _ = standardize(*parameters(estimate), estimate.link)
    sds = np.sqrt(1 - np.sum(loadings**2, axis=1))
    residuals = residual_matrix(len(sds), *residual_pairs(estimate))
    return loadings @ loadings.T + residuals * np.outer(sds, sds)


def parameter_table(
    estimate: Estimate, responses: Responses, interval: tuple[float, float] = INTERVAL
) -> pd.DataFrame:
    """A row for each term, standardized as in lavaan's std.all."""
    model, _ = correlation_model(estimate, responses)
    draws = np.concatenate(list(estimate.draws["parameters"])).astype(float)
    fixed = model.statuses == FIXED
    draws[:, fixed] = draws[:, fixed].mean(axis=0).round(6)
    table = _labels(model, np.arange(len(model.terms)))
    table["estimate"], table["sd"] = draws.mean(axis=0), np.where(fixed, 0, draws.std(axis=0))
    table["lower"], table["upper"] = np.quantile(draws, interval, axis=0)
    table["status"] = np.array(STATUSES)[model.statuses]
    return table.iloc[np.lexsort([model.statuses == SHRUNK, model.kinds])].reset_index(drop=True)


def modifications(estimate: Estimate, responses: Responses) -> pd.DataFrame:
    """The left-out loadings and residual pairs that are likelier to matter than not."""
    model, theta = correlation_model(estimate, responses)
    found = suggest(model, theta, Spectrum(responses))
    table = _labels(model.plus(found.terms), len(model.terms) + np.arange(len(found.terms)))
    return table.assign(expected=found.expected, se=found.errors, probability=found.probabilities)


def _labels(model: Model, terms: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame([model.label(t) for t in terms], columns=["lhs", "op", "rhs"])


def _stated(model: Model) -> np.ndarray:
    """Item × trait: the loadings that the model names."""
    return model.matrices(np.where(model.statuses == SHRUNK, 0.0, 1.0)).pattern > 0
