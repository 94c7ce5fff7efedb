"""Choosing the dimension after fitting every candidate, as in section 4.2 of the paper."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ordim.estimators.fast import means_only
from ordim.estimators.mcmc.chains import Observer, Schedule, one_blas_thread
from ordim.model.arguments import require_count, require_seed
from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.selection import cross_validation, information

WHOLE_BURN_IN, FOLD_BURN_IN = 300, 100

# Each rule, and the work that it needs. Work is done once, and charged to every rule that uses it.
RULES = {
    "aic": ("fit", "deviance"),
    "bic": ("fit", "deviance"),
    "bic_n": ("fit", "deviance"),
    "bic_marginal": ("fit", "integral"),
    "dic": ("fit", "deviance", "pointwise"),
    "waic": ("fit", "pointwise"),
    "cv": ("folds", "held_out"),
    "cv_1se": ("folds", "held_out"),
    "cv_1se_folds": ("folds", "held_out"),
    "cv_marginal": ("folds", "held_out_integral"),
}
# These take the smallest candidate whose loss is within a margin of the best.
MARGINS = {
    "cv_1se": cross_validation.spread_of_candidates,
    "cv_1se_folds": cross_validation.error_of_best,
}


def criteria(
    responses: Responses,
    *,
    seed: int | None = None,
    rules: Sequence[str] = tuple(RULES),
    candidates: Sequence[int] = (1, 2, 3, 4, 5, 6, 7),
    iterations: int = 2300,
    burn_in: int | None = None,
    folds: int = 5,
    fold_iterations: int = 500,
    fold_burn_in: int | None = None,
) -> dict[str, Estimate]:
    """Choose the dimension by information criteria or cross-validation.

    `fast` fits each candidate, with N(0, 1) loadings, once to all respondents and once without each
    fold. Work that no listed rule needs is skipped.

    Args:
        responses: The answers.
        seed: The same seed gives the same result. None gives a new one each time.
        rules: The criteria to compute, by default all. In a study each gets rows of its own.
            "aic", "bic", "dic" and "waic" are conditional on the scores. "bic" penalizes by the
            log of the number of answers, and "bic_n" by that of respondents. "cv" scores held-out
            respondents from their own answers. "cv_1se" takes the smallest candidate within one SD
            of the best, across candidates, and "cv_1se_folds" within the best's standard error,
            across folds. "bic_marginal" and "cv_marginal" integrate the scores out.
        candidates: The dimensions to choose among. The paper's are inferred to be 1 to 7. They may
            include 0, and those above the number of items are skipped.
        iterations: Sweeps in each fit to all respondents, burn-in included.
        burn_in: Those of them to discard. By default 300, or a third if that is less.
        folds: The folds of cross-validation, into which the respondents are split.
        fold_iterations: Sweeps in each fit that leaves a fold out, burn-in included.
        fold_burn_in: Those of them to discard. By default 100, or a third if that is less.

    Returns:
        For each rule, an `Estimate` with its `n_dimensions` and `cpu_seconds`. Its `diagnostics`
        hold every candidate's loss, as `loss_3` and so on.

    Raises:
        ValueError: If a rule is unknown, a setting is out of range, or no candidate is left.
        FloatingPointError: If a candidate's loss is not finite.

    Examples:
        >>> import ordim
        >>> from ordim.methods import estimator
        >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
        >>> chosen = estimator("criteria")(
        ...     data.responses, seed=1, rules=["bic_marginal"], candidates=[1, 2, 3], iterations=300
        ... )
        >>> chosen
        {'bic_marginal': Estimate(n_dimensions=2)}
    """
    require_seed(seed)
    names, dimensions = _check_rules(rules), _check_candidates(candidates, responses.n_items)
    whole = _schedule("", iterations, burn_in, WHOLE_BURN_IN)
    partial = _schedule("fold_", fold_iterations, fold_burn_in, FOLD_BURN_IN)
    require_count("folds", folds, least=2)
    work = _Work(responses, seed, {part for name in names for part in RULES[name]})
    if "folds" in work.needed and folds > responses.n_respondents:
        raise ValueError(f"folds ({folds}) must not exceed the {len(responses)} respondents.")

    with one_blas_thread():
        for k in dimensions:
            if "fit" in work.needed:
                work.assess(k, whole)
            if "folds" in work.needed:
                work.cross_validate(k, folds, partial)
    estimates = {}
    for name in names:
        losses = np.reshape(work.losses[name], (len(dimensions), -1))
        estimates[name] = Estimate(
            n_dimensions=dimensions[choose(name, losses)],
            diagnostics={
                f"loss_{k}": float(row.mean()) for k, row in zip(dimensions, losses, strict=True)
            },
            cpu_seconds=sum(work.seconds[part] for part in RULES[name]),
        )
    return estimates


def choose(rule: str, losses: np.ndarray) -> int:
    """A row of `losses`, which is candidate × fold, with the smallest candidate first."""
    if not np.isfinite(losses).all():
        raise FloatingPointError(f"A candidate's {rule} is not finite.")
    means = losses.mean(axis=1)
    margin = MARGINS[rule](losses) if rule in MARGINS else 0
    return int(np.argmax(means <= means.min() + margin))


class _Work:
    """The fits, the losses that they give each rule in turn, and the CPU time of each part."""

    def __init__(self, responses: Responses, seed: int | None, needed: set[str]) -> None:
        self.responses, self.needed = responses, needed
        self.losses: dict[str, list[float]] = defaultdict(list)
        self.seconds: dict[str, float] = defaultdict(float)
        self._entropy = np.random.SeedSequence(seed).entropy

    def assess(self, k: int, schedule: Schedule) -> None:
        responses, sums = self.responses, information.PointwiseSums(self.responses)

        def observe(*draws: np.ndarray) -> None:
            with self._timing("pointwise"):
                sums.add(*draws)

        observer = observe if "pointwise" in self.needed else None
        with self._timing("fit"):
            means = self._fit(responses, k, 0, schedule, observer)
        with self._timing("deviance"):
            deviance = information.deviance(responses, means)
        for name, penalty in information.penalties(responses, k).items():
            self.losses[name].append(deviance + penalty)
        if observer:
            self.losses["dic"].append(sums.dic(deviance))
            self.losses["waic"].append(sums.waic())
        if "integral" in self.needed:
            with self._timing("integral"):
                self.losses["bic_marginal"].append(information.marginal_bic(responses, means))

    def cross_validate(self, k: int, folds: int, schedule: Schedule) -> None:
        rng = np.random.default_rng(self._entropy)
        assigned = cross_validation.assign_folds(rng, len(self.responses), folds)
        for fold in range(folds):
            training = self.responses.take(assigned != fold)
            held_out = self.responses.codes[assigned == fold]
            with self._timing("folds"):
                loadings, thresholds, _ = self._fit(training, k, fold + 1, schedule)
            if "held_out" in self.needed:
                with self._timing("held_out"):
                    fitted = cross_validation.conditional_fit(held_out, loadings, thresholds)
                for name in ("cv", *MARGINS):
                    self.losses[name].append(-fitted)
            if "held_out_integral" in self.needed:
                with self._timing("held_out_integral"):
                    fitted = cross_validation.marginal_fit(held_out, loadings, thresholds)
                self.losses["cv_marginal"].append(-fitted)

    def _fit(
        self,
        responses: Responses,
        k: int,
        part: int,
        schedule: Schedule,
        observer: Observer | None = None,
    ) -> information.Parameters:
        # A fit's seed names the fit, so no rule or candidate changes another's result.
        seeds = np.random.SeedSequence(self._entropy, spawn_key=(k, part))
        fit = means_only(responses, k, int(seeds.generate_state(1)[0]), schedule, 1.0, observer)
        return information.parameters_of(fit)

    @contextmanager
    def _timing(self, part: str) -> Iterator[None]:
        """Charge `part` with the time that passes, less what other parts are charged meanwhile."""
        start = time.process_time() - sum(self.seconds.values())
        yield
        elapsed = time.process_time() - sum(self.seconds.values()) - start
        self.seconds[part] += elapsed


def _check_rules(rules: Any) -> list[str]:
    names = np.ravel(rules).tolist()
    if not names or not all(isinstance(name, str) and name in RULES for name in names):
        raise ValueError(f"rules must list some of {', '.join(RULES)}, not {rules!r}.")
    return names


def _check_candidates(candidates: Any, n_items: int) -> list[int]:
    listed = np.ravel(candidates).tolist()
    for k in listed:
        require_count("Each of the candidates", k, least=0)
    if not (dimensions := sorted({k for k in listed if k <= n_items})):
        raise ValueError(f"candidates must list a dimension that {n_items} items can have.")
    return dimensions


def _schedule(prefix: str, iterations: int, burn_in: int | None, usual: int) -> Schedule:
    """Without a burn-in: the usual one, or a third of a chain too short for it."""
    require_count(f"{prefix}iterations", iterations)
    burn_in = min(usual, iterations // 3) if burn_in is None else burn_in
    require_count(f"{prefix}burn_in", burn_in, least=0)
    require_count(f"{prefix}iterations", iterations, least=burn_in + 1)
    return Schedule(iterations, burn_in, thin=1, chains=1)
