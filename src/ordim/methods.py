"""The built-in estimators: one record for each, which holds all that ordim knows of it.

An estimator is a function `f(responses, *, seed, **settings)` that returns an `Estimate`, or a
mapping from labels to estimates where one computation serves several rules. Those that take
`threads` or `progress` give the same result whatever the two are.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple


class Setting(NamedTuple):
    rule: dict[str, Any]  # the JSON Schema that a config's value must meet
    trial: Any  # not the default, so that `ordim revise` can see what the setting does
    compiled: bool = False  # whether its value decides which kernels run


@dataclass(frozen=True)
class Method:
    function: str  # as module:name, so that it is imported only when it is used
    title: str  # in tables and figures
    settings: Mapping[str, Setting] = field(default_factory=dict)
    short_run: Mapping[str, Any] = field(default_factory=dict)  # for a fit that takes no time
    fits: bool = False  # whether it estimates the items' parameters, as `ordim fit` needs
    chooses: bool = True  # whether it finds the number of dimensions itself
    # For sizing jobs only: a fit's sweeps unless its settings fix them, and their cost an answer.
    sweeps: int = 1
    nanoseconds: float = 100
    kernels: str = "other"  # the estimators of one group are compiled in one job


def _count(trial: int, least: int = 1) -> Setting:
    return Setting({"type": "integer", "minimum": least}, trial)


def _positive(trial: float) -> Setting:
    return Setting({"type": "number", "exclusiveMinimum": 0}, trial)


def _not_positive(trial: float) -> Setting:
    return Setting({"type": "number", "maximum": 0}, trial)


def _list(items: dict[str, Any], trial: list[Any]) -> Setting:
    return Setting({"type": "array", "minItems": 1, "items": items}, trial)


def _or_truth(setting: Setting) -> Setting:
    rule = {"if": {"type": "string"}, "then": {"enum": ["truth"]}, "else": setting.rule}
    return setting._replace(rule=rule)


_PAIR = {"type": "array", "minItems": 2, "maxItems": 2, "items": {"type": "number"}}
_CHAINS = {
    "iterations": _count(90),
    "burn_in": _count(25, least=0),
    "thin": _count(2),
    "chains": _count(3),
    "threads": _count(2),
}
_UNTIL_CONVERGED = {
    "max_iterations": _count(300),
    "convergence": Setting({"enum": ["strict", "quick"]}, "quick"),
}
_SHORT_CHAINS = {"iterations": 60, "burn_in": 20, "thin": 1}
_PAPERS = {
    "threshold_bounds": _or_truth(_list(_PAIR, [[-3, -1.5], [-1.5, 0], [0, 1.5], [1.5, 3]])),
    "triangular": Setting({"type": "boolean"}, False),
}
_GIVEN = {"n_dimensions": _or_truth(_count(3, least=0))}
_CORRELATIONS = {"correlations": Setting({"enum": ["pearson", "polychoric"]}, "polychoric", True)}
_RULES = [
    *("aic", "bic", "bic_n", "bic_marginal", "dic", "waic"),
    *("cv", "cv_1se", "cv_1se_folds", "cv_marginal"),
]

METHODS = {
    "calibrated": Method(
        "ordim.estimators.counting.calibrated:calibrated",
        "ordim",
        _CHAINS | _UNTIL_CONVERGED | {"without_sample": Setting({"type": "string"}, "op_ecr")},
        _SHORT_CHAINS,
        fits=True,
        sweeps=3_000,
        nanoseconds=4,
        kernels="fast",
    ),
    "coss": Method(
        "ordim.estimators.published.coss:coss",
        "COSS",
        _CHAINS
        | _PAPERS
        | {
            "max_columns": _count(5, least=2),
            "spike_variance": _positive(0.02),
            "slab_shape": _positive(3),
            "slab_scale": _positive(1),
            "first_stick": _positive(12),
            "later_sticks": _positive(4),
            "adapt_after": _count(10, least=0),
            "adapt_intercept": _not_positive(-0.5),
            "adapt_slope": _not_positive(-0.01),
        },
        _SHORT_CHAINS,
        fits=True,
        sweeps=20_000,
        nanoseconds=2,
    ),
    "fast": Method(
        "ordim.estimators.fast:fast",
        "Fast Gibbs",
        _GIVEN | _CHAINS | _UNTIL_CONVERGED | {"loading_variance": _positive(2)},
        _SHORT_CHAINS | {"n_dimensions": 2},
        fits=True,
        chooses=False,
        sweeps=2_000,
        nanoseconds=4,
        kernels="fast",
    ),
    "confirmatory": Method(
        "ordim.estimators.confirmatory.estimator:confirmatory",
        "Confirmatory",
        _CHAINS
        | _UNTIL_CONVERGED
        | {"model": Setting({"type": "string"}, "A=~I1+I2+I3+I4+I5+I6; B=~I7+I8+I9+I10+I11+I12")}
        | dict.fromkeys(
            ("orthogonal", "cross_loadings", "local_dependence"),
            Setting({"type": "boolean"}, True, compiled=True),
        ),
        _SHORT_CHAINS,
        fits=True,
        chooses=False,
        sweeps=3_000,
        nanoseconds=4,
        kernels="confirmatory",
    ),
    "gibbs": Method(
        "ordim.estimators.published.gibbs:gibbs",
        "Gibbs",
        _GIVEN | _CHAINS | _PAPERS | {"loading_variance": _positive(2)},
        _SHORT_CHAINS | {"n_dimensions": 2},
        fits=True,
        chooses=False,
        sweeps=20_000,
        nanoseconds=2,
    ),
    "mhrm": Method(
        "ordim.estimators.mhrm.estimator:mhrm",
        "MH-RM",
        _GIVEN
        | {
            "link": Setting({"enum": ["probit", "logit"]}, "logit", compiled=True),
            "burn_in": _count(30, least=0),
            "averaged": _count(30),
            "max_iterations": _count(400),
            "tolerance": _positive(0.01),
            "metropolis_steps": _count(2),
            "threads": _count(2),
        },
        {"n_dimensions": 2, "burn_in": 20, "averaged": 20, "max_iterations": 60},
        fits=True,
        chooses=False,
        sweeps=1_000,
        nanoseconds=10,
    ),
    "criteria": Method(
        "ordim.selection.criteria:criteria",
        "Criteria",
        {
            "rules": _list({"enum": _RULES}, ["aic", "cv"]),
            "candidates": _list({"type": "integer", "minimum": 0}, [0, 2, 3]),
            "iterations": _count(90),
            "burn_in": _count(25, least=0),
            "folds": _count(3, least=2),
            "fold_iterations": _count(150),
            "fold_burn_in": _count(15, least=0),
        },
        {"iterations": 60, "burn_in": 20, "candidates": [1, 2], "fold_iterations": 30},
        sweeps=2_300,
        kernels="fast",
    ),
    "parallel_analysis": Method(
        "ordim.selection.eigenvalues:parallel_analysis",
        "Parallel analysis",
        _CORRELATIONS
        | {
            "permutations": _count(3),
            "quantile": Setting(
                {"type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1}, 0.1
            ),
        },
        sweeps=100,
        nanoseconds=60,
    ),
    "map": Method("ordim.selection.eigenvalues:minimum_average_partial", "MAP", _CORRELATIONS),
    "ekc": Method("ordim.selection.eigenvalues:empirical_kaiser", "Empirical Kaiser"),
    "nest": Method(
        "ordim.selection.nest:next_eigenvalue_sufficiency",
        "NEST",
        {
            "resamples": _count(39),
            "alpha": Setting({"type": "number", "exclusiveMinimum": 0, "maximum": 1}, 0.5),
        },
        sweeps=100,
        nanoseconds=60,
    ),
    "ega": Method(
        "ordim.selection.ega:exploratory_graph_analysis",
        "EGA",
        {
            "gamma": Setting({"type": "number", "minimum": 0, "maximum": 1}, 0),
            "louvain": Setting({"enum": ["first_pass", "last_pass"]}, "last_pass"),
        },
        sweeps=100,
        nanoseconds=80,
    ),
}
ESTIMATORS = {name: method.function for name, method in METHODS.items()}


def estimator(name: str) -> Callable[..., Any]:
    """A built-in estimator's function, also one that `ordim.fit` refuses since it only counts.

    Args:
        name: A key of `METHODS`, such as "coss", "criteria" or "parallel_analysis".

    Returns:
        A function `f(responses, *, seed, **settings)`. `help()` on it lists its settings.

    Raises:
        ValueError: If no estimator has that name.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=20, k0=2, seed=1)
        >>> estimator("parallel_analysis")(data.responses, seed=1).n_dimensions
        2
    """
    if name not in METHODS:
        raise ValueError(f"Unknown method {name!r}. Choose from {', '.join(METHODS)}.")
    module, function = METHODS[name].function.split(":")
    return getattr(import_module(module), function)
