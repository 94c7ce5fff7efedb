"""Models of the same answers, compared by WAIC with the scores integrated out.

The unit is the respondent, so the criterion asks how well a model predicts a new one. Conditional
on the scores it would favour more traits, whatever the answers (Merkle and others, 2019).
"""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from ordim.model.confirmatory.model import PAIR
from ordim.model.confirmatory.residuals import independent_form
from ordim.model.estimate import Estimate
from ordim.model.marginal import score_posteriors
from ordim.model.responses import Responses
from ordim.posterior.parameters import independent_parameters, residual_pairs

DRAWS = 100
ROUGH, FINE = 64, 4096  # points of the integral: at each draw, and at the mean, to correct those
LARGE_VARIANCE = 0.4  # of a respondent's log-likelihood, past which WAIC is too kind
MANY = 0.05  # of the respondents


class Pointwise(NamedTuple):
    elpd: np.ndarray  # of each respondent
    variances: np.ndarray  # of their log-likelihood, over the draws
    error: float  # the Monte Carlo variance of the sum of `elpd`


def compare(fits: Mapping[str, Any]) -> pd.DataFrame:
    """Rank fits of the same answers by how well they predict a new respondent's.

    The criterion is WAIC with the scores integrated out, so exploratory and confirmatory fits of
    any dimension compare. A `difference` within two of its `difference_se` decides nothing.

    Args:
        fits: A name for each `Fit`. They need draws, so not from "mhrm".

    Returns:
        A row for each fit, the best first. `elpd` is the expected log predictive density, which is
        WAIC over −2, and `se` its standard error. `difference` is from the best, and
        `difference_se` its standard error. Both errors include the Monte Carlo error. `parameters`
        is their effective number.

    Raises:
        ValueError: If there are under two fits, one has no draws, or their answers differ.

    Examples:
        >>> import ordim
        >>> data = ordim.simulate(n=300, q=6, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> two = ordim.fit(data, model="A =~ I1 + I2 + I3; B =~ I4 + I5 + I6", seed=1)
        >>> none = ordim.fit(data, n_dimensions=0, seed=1)
        >>> table = ordim.compare({"none": none, "two": two})
        >>> list(table.index), list(table.columns)
        (['two', 'none'], ['elpd', 'se', 'difference', 'difference_se', 'parameters'])
    """
    if not isinstance(fits, Mapping) or len(fits) < 2 or not all(map(_is_fit, fits.values())):
        raise ValueError("Give two fits or more by name, as in compare({'one': a, 'two': b}).")
    first, *_ = fits
    for name, fit in fits.items():
        if not fit.estimate.draws:
            raise ValueError(f"{name!r} has no draws. Fit it by a Bayesian method, such as fast.")
        _require_same(first, fits[first].responses, name, fit.responses)
    parts = {name: pointwise(fit.estimate, fit.responses) for name, fit in fits.items()}
    for name, part in parts.items():
        if np.mean(part.variances > LARGE_VARIANCE) > MANY:
            warnings.warn(
                f"{name!r} has many parameters for so few respondents, and WAIC may flatter it. "
                "Trust only a large difference.",
                stacklevel=2,
            )
    each = pd.DataFrame({name: part.elpd for name, part in parts.items()})
    errors = pd.Series({name: part.error for name, part in parts.items()})
    best, n = each.sum().idxmax(), len(each)
    differences, both = (
        each.sub(each[best], axis=0),
        (errors + errors[best]) * (each.columns != best),
    )
    columns = {
        "elpd": each.sum(),
        "se": np.sqrt(n * each.var() + errors),
        "difference": differences.sum(),
        "difference_se": np.sqrt(n * differences.var() + both),
        "parameters": pd.Series({name: part.variances.sum() for name, part in parts.items()}),
    }
    return pd.DataFrame(columns).sort_values("elpd", ascending=False).rename_axis("model")


def verdict(table: pd.DataFrame) -> str:
    """What a table from `compare` decides."""
    best, *close = map(str, table.index[-table["difference"] <= 2 * table["difference_se"]])
    if close:
        return f"{best} predicts best, but is within two standard errors of {', '.join(close)}."
    return f"{best} predicts best, by more than two standard errors."


def pointwise(estimate: Estimate, responses: Responses) -> Pointwise:
    def log_likelihoods(items: tuple[np.ndarray, np.ndarray], points: int) -> np.ndarray:
        loadings = items[0][:, items[0].any(axis=0)]  # a second-order trait has no column
        return score_posteriors(responses.codes, loadings, items[1], points=points).log_likelihoods

    draws, (pairs, _) = estimate.draws, residual_pairs(estimate)
    chains, length = draws["thresholds"].shape[:2]
    kept = np.linspace(0, chains * length - 1, min(chains * length, DRAWS)).astype(int)
    rows = []
    for at in zip(*np.divmod(kept, length), strict=True):
        residual = np.zeros(0)
        if len(pairs):
            residual = draws["parameters"][at][estimate.structure["terms"][:, 0] == PAIR]
        items = independent_form(draws["loadings"][at], draws["thresholds"][at], pairs, residual)
        rows.append(log_likelihoods(items, ROUGH))
    mean = independent_parameters(estimate)
    drawn = np.array(rows) + log_likelihoods(mean, FINE) - log_likelihoods(mean, ROUGH)
    variances = drawn.var(axis=0, ddof=1)
    # To second order, the elpd is the mean of this over the draws.
    totals = np.sum(drawn - (drawn - drawn.mean(axis=0)) ** 2 / 2, axis=1)
    elpd = logsumexp(drawn, axis=0) - np.log(len(drawn)) - variances
    return Pointwise(elpd, variances, float(totals.var(ddof=1) / len(totals)))


def _is_fit(value: Any) -> bool:
    return isinstance(getattr(value, "estimate", None), Estimate)


def _require_same(first: str, own: Responses, name: str, other: Responses) -> None:
    if apart := sorted(set(own.items) ^ set(other.items)):
        raise ValueError(
            f"Only one of {first!r} and {name!r} has the item {apart[0]!r}. A model leaves out the "
            "items that it does not name: fit both to the same ones."
        )
    order = [other.items.index(item) for item in own.items]
    if not np.array_equal(own.codes, other.codes[:, order]):
        raise ValueError(
            f"{first!r} and {name!r} were fitted to different answers. Fit both to the same "
            "respondents, read in the same way."
        )
