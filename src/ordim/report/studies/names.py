"""What a manuscript calls the built-in methods, metrics and axes, and what each of them means."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from ordim.methods import METHODS


class Metric(NamedTuple):
    title: str
    meaning: str  # completes "<title> is"
    estimand: str = ""
    share: bool = False


_K, _GAMMA = "the number of dimensions K₀", "the thresholds γ"
_BB, _ZZ = "the loadings B, as BB′, which no rotation changes", "the scores Z, as ZZ′"
_H, _OWN = "the items' communalities", "the trait that each item belongs to"
_COVERED = "the share of 90% intervals that hold the true"

# In the order of the tables.
PAPERS_METRICS = {
    "gamma_rmse": Metric("γ RMSE", "the root mean square error of the thresholds", _GAMMA),
    "delta_b": Metric("Δ_B", "the RMSE of BB′, for the loadings B", _BB),
    "delta_z": Metric("Δ_Z", "the RMSE of ZZ′, for the scores Z", _ZZ),
    "acc": Metric("Acc", "the share of replicates with the true dimension chosen", _K, True),
    "mab": Metric("MAB", "the mean absolute error of the wrong dimensions, or 0 with none", _K),
    "gamma_bias": Metric("γ bias", "the mean error of the thresholds", _GAMMA),
    "b_bias": Metric("B bias", "the mean error of BB′", _BB),
    "z_bias": Metric("Z bias", "the mean error of ZZ′", _ZZ),
}
_ON_REQUEST = {
    "gamma_coverage": Metric("γ coverage", f"{_COVERED} threshold", _GAMMA, True),
    "gamma_width": Metric("γ width", "the mean width of the thresholds' 90% intervals", _GAMMA),
    "communality_coverage": Metric("Communality coverage", f"{_COVERED} communality", _H, True),
    "communality_width": Metric("Communality width", "the mean width of its 90% intervals", _H),
    "top_two": Metric("Top two", "the share whose first or second choice is accepted", _K, True),
    "items_placed": Metric(
        "Items placed", "the share of items that load most on their own trait", _OWN, True
    ),
    "item_ari": Metric("Item ARI", "the adjusted Rand index of the items' traits", _OWN),
}
MINOR_METRICS = {
    "under": Metric("Under", "the share of replicates with too few dimensions", _K, True),
    "over": Metric("Over", "the share of replicates with too many dimensions", _K, True),
    "n_dimensions": Metric("Dimension", "the mean number of dimensions chosen"),
    "confidence": Metric("Confidence", "the probability that a method gave its choice", "", True),
    "n_detectable": Metric("Detected", "the number of dimensions found, minor ones included"),
    "converged": Metric("Converged", "the share of fits that met the method's own test", "", True),
    "warned": Metric("Warned", "the share of fits that gave a warning", "", True),
    "peak_mb": Metric("Memory", "a fit's peak, in MB"),
}
METRICS = PAPERS_METRICS | _ON_REQUEST | MINOR_METRICS

AXES = {
    "n": "n",
    "q": "q",
    "k0": "K₀",
    "spike_variance": "θ₀",
    "first_stick": "κ",
    "correlation": "Trait correlation",
    "loadings": "Loading range",
    "cross_loadings": "Cross-loadings",
    "dense": "Dense loadings",
    "minor": "Minor factors",
    "missing": "Share missing",
    "n_dimensions": "Dimensions fitted",
    "max_columns": "Column limit",
    "iterations": "Sweeps",
    "burn_in": "Burn-in",
    "thin": "Thinning",
}
SYMBOLS = {
    "n": "the number of respondents",
    "q": "the number of items",
    "k0": "the true dimension",
    "spike_variance": "the variance of the spike",
}
VALUES = {"truth": "known", "null": "default", "true": "yes", "false": "no"}

# By label or rule: the name, and what it stands for.
_KNOWN = {
    "aic": ("AIC", ""),
    "bic": ("BIC", ""),
    "bic_n": ("BIC (log n)", "BIC with log n in place of log nq"),
    "bic_marginal": ("BIC (marginal)", "BIC with the scores integrated out"),
    "dic": ("DIC", ""),
    "waic": ("WAIC", ""),
    "cv": ("CV", "cross-validation"),
    "cv_1se": ("CV-1SE", "the smallest model within one SD, across candidates, of the best in CV"),
    "cv_1se_folds": ("CV-1SE (folds)", "the smallest within one standard error across folds"),
    "cv_marginal": ("CV (marginal)", "cross-validation with the scores integrated out"),
    "mhrm_probit": ("MH-RM (probit)", "MH-RM for the probit model"),
    "parallel_pearson": ("PA (Pearson)", "parallel analysis of Pearson correlations"),
    "parallel_polychoric": ("PA (polychoric)", "parallel analysis of polychoric correlations"),
}
_ESTIMATORS = {
    "calibrated": "the default method of the ordim package",
    "coss": "the adaptive Gibbs sampler with a cumulative shrinkage prior",
    "ega": "exploratory graph analysis",
    "map": "the minimum average partial rule",
    "nest": "the next eigenvalue sufficiency test",
    "mhrm": "the Metropolis–Hastings Robbins–Monro algorithm",
}


def method_title(
    method: str, label: str, entry: Mapping[str, Any], rules: int, titles: Mapping[str, str]
) -> str:
    """`method` is what the rows say: the label, one of its `rules`, or `label.rule`."""
    title = entry.get("title")
    if method == label:
        built_in = METHODS.get(label) if entry.get("estimator", label) == label else None
        return str(title or titles.get(label) or (built_in.title if built_in else _known(label)))
    if method in titles or (title and rules == 1):
        return str(titles.get(method, title))
    rule = method.removeprefix(f"{label}.")
    name = titles.get(rule) or _known(rule)
    return f"{title or label}: {name}" if title or rule != method else name


def method_meaning(method: str, entry: Mapping[str, Any]) -> str:
    """What an abbreviation stands for. Empty where the user's code or title may differ from it."""
    estimator = entry.get("estimator", method)
    if estimator not in METHODS or entry.get("title"):
        return ""
    if estimator == method == "coss" and entry.get("iterations"):
        return f"{_ESTIMATORS[method]}, run for {entry['iterations']:,} sweeps"
    if estimator == method == "mhrm" and entry.get("link") == "logit":
        return f"{_ESTIMATORS[method]} for the logistic model, put on the scale of the truth"
    return _ESTIMATORS.get(method, "") if estimator == method else _KNOWN.get(method, ("", ""))[1]


def axis_title(axis: str) -> str:
    """Plain words for a built-in setting. A plug-in's stays as the user wrote it."""
    built_in = {"scenario", "categories", "standardized", "imbalance", "items_per_trait"}
    built_in |= {"threshold_range", "skew", "link", "item_seed"}
    built_in |= {setting for method in METHODS.values() for setting in method.settings}
    return AXES.get(axis) or (axis.replace("_", " ").capitalize() if axis in built_in else axis)


def distinct(names: Mapping[str, str]) -> dict[str, str]:
    """Where two would have one name, each adds its key."""
    uses = Counter(names.values())
    apart = {key: f"{name} ({key})" if uses[name] > 1 else name for key, name in names.items()}
    return apart if len(set(apart.values())) == len(apart) else {key: key for key in names}


def _known(label: str) -> str:
    return _KNOWN[label][0] if label in _KNOWN else label
