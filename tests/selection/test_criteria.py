import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize, special

from ordim.estimators.fast import means_only
from ordim.model.simulation import simulate
from ordim.selection import criteria as module
from ordim.selection.criteria import RULES, choose, criteria

N, Q, FOLDS = 31, 12, 3
RESPONSES = simulate(N, Q, 1, seed=1, categories=[3, 4], threshold_range=1, missing=0.1).responses
SETTINGS = {"candidates": [2, 1], "iterations": 90, "folds": FOLDS, "fold_iterations": 30}


def probabilities(codes, loadings, thresholds, scores):
    """Of each answer, and 1 where it is missing, written apart from the package's likelihood."""
    below = special.ndtr(np.nan_to_num(thresholds, nan=np.inf) - (scores @ loadings.T)[..., None])
    cells = np.diff(below, prepend=0, append=1)
    return np.sum(cells * (codes[..., None] == np.arange(4)), axis=-1) + (codes < 0)


def marginal(codes, fit):
    nodes, weights = special.roots_hermitenorm(45)
    scores = np.array(list(itertools.product(nodes, repeat=2)))[:, None]
    joint = probabilities(codes, fit.loadings, fit.thresholds, scores).prod(axis=2)
    return np.log(np.outer(weights, weights).ravel() @ joint / (2 * np.pi))


def conditional(codes, fit):
    def log_likelihood(z, y):
        return np.log(probabilities(y, fit.loadings, fit.thresholds, z).clip(1e-300)).sum()

    def mode(y):
        return optimize.minimize(lambda z: z @ z / 200 - log_likelihood(z, y), np.zeros(2)).x

    return np.array([log_likelihood(mode(y), y) for y in codes])


@pytest.fixture(scope="module")
def run():
    """The losses of the candidate 2, with the fits and the draws behind them."""
    fits, draws = [], []

    def watched(responses, *settings):
        *settings, observer = settings

        def observe(*batch):
            draws.extend(zip(*(np.array(part, dtype=float) for part in batch), strict=True))
            for half in (slice(7), slice(7, None)):
                observer(*(part[half] for part in batch))

        if observer:
            draws.clear()
        fits.append((responses.codes, means_only(responses, *settings, observer and observe)))
        return fits[-1][1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "means_only", watched)
        estimates = criteria(RESPONSES, seed=1, **SETTINGS)
    assert len(fits) == 2 * (1 + FOLDS)
    return SimpleNamespace(
        estimates=estimates,
        losses={name: estimate.diagnostics["loss_2"] for name, estimate in estimates.items()},
        fit=fits[1 + FOLDS][1],
        folds=fits[-FOLDS:],
        pointwise=np.array([probabilities(RESPONSES.codes, *draw) for draw in draws]),
    )


def test_information_criteria_match_a_direct_calculation(run):
    codes, fit, logs = RESPONSES.codes, run.fit, np.log(run.pointwise)
    at_means = np.log(probabilities(codes, fit.loadings, fit.thresholds, fit.scores)).sum()
    thresholds = 6 * 2 + 6 * 3
    free = 2 * N + 2 * Q + thresholds
    expected = {
        "aic": -2 * at_means + 2 * free,
        "bic": -2 * at_means + free * np.log(np.sum(codes >= 0)),
        "bic_n": -2 * at_means + free * np.log(N),
        "bic_marginal": -2 * marginal(codes, fit).sum() + (2 * Q - 1 + thresholds) * np.log(N),
        "dic": -2 * at_means + 4 * (at_means - logs.sum(axis=(1, 2)).mean()),
        "waic": -2 * (np.log(run.pointwise.mean(axis=0)).sum() - logs.var(axis=0).sum()),
    }
    assert {name: run.losses[name] for name in expected} == pytest.approx(expected, abs=0.01)
    assert run.estimates["aic"].diagnostics["loss_1"] != pytest.approx(expected["aic"], abs=1)


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")
def test_waic_agrees_with_arviz(run):
    arviz = pytest.importorskip("arviz")
    if not arviz.__version__.startswith("0."):
        pytest.skip("ArviZ 1 has no WAIC; constraints.txt pins a version that has")
    data = arviz.from_dict(log_likelihood={"y": np.log(run.pointwise)[None]})
    assert run.losses["waic"] == pytest.approx(
        arviz.waic(data, scale="deviance").elpd_waic, abs=0.01
    )


def test_cross_validation_matches_a_direct_calculation_on_unseen_respondents(run):
    codes = RESPONSES.codes
    unseen = [~(codes[:, None] == seen).all(axis=2).any(axis=1) for seen, _ in run.folds]
    assert np.all(np.sum(unseen, axis=0) == 1) and np.ptp(np.sum(unseen, axis=1)) == 1
    for names, score in (("cv cv_1se cv_1se_folds", conditional), ("cv_marginal", marginal)):
        pairs = zip(unseen, run.folds, strict=True)
        expected = -np.mean([score(codes[rows], fit).mean() for rows, (_, fit) in pairs])
        for name in names.split():
            assert run.losses[name] == pytest.approx(expected, abs=1e-3)


def test_the_three_cross_validation_rules_differ_by_their_margins():
    # The best mean is 5, with a standard error of 1/√3. The means have an SD of 3.09.
    losses = np.array([12.0, 7.5, 5.8, 5.5, 5.0, 11.5])[:, None] + [-1, 0, 1]
    assert [choose(rule, losses) for rule in ("cv_1se", "cv_1se_folds", "cv")] == [1, 3, 4]


@given(arrays(float, st.tuples(st.integers(1, 7), st.just(3)), elements=st.floats(0, 100)))
def test_a_margin_never_chooses_a_larger_candidate(losses):
    best = choose("cv", losses)
    assert best == losses.mean(axis=1).argmin()
    assert max(choose("cv_1se", losses), choose("cv_1se_folds", losses)) <= best


def test_a_loss_that_is_not_finite_fails_the_fit():
    with pytest.raises(FloatingPointError, match="waic"):
        choose("waic", np.array([[1.0], [np.nan]]))


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_alone_gives_the_same_losses(run, rule):
    alone = criteria(RESPONSES, seed=1, rules=[rule], **{**SETTINGS, "candidates": [2, 40]})
    assert list(alone) == [rule]
    assert alone[rule].diagnostics == pytest.approx({"loss_2": run.losses[rule]}, abs=1e-3)


def test_a_rule_is_charged_for_its_own_work_alone(monkeypatch):
    clock = [0]

    def costing(function, seconds):
        def slow(*arguments, **settings):
            clock[0] += seconds
            return function(*arguments, **settings)

        return slow

    sums = module.information.PointwiseSums
    monkeypatch.setattr(module, "time", SimpleNamespace(process_time=lambda: clock[0]))
    monkeypatch.setattr(module, "means_only", costing(means_only, 10))
    monkeypatch.setattr(sums, "add", costing(sums.add, 1))
    estimates = criteria(RESPONSES, seed=1, rules=["aic", "waic", "cv"], **SETTINGS)
    assert [estimate.cpu_seconds for estimate in estimates.values()] == [20, 22, 20 * FOLDS]


def test_the_consistent_rules_find_clear_traits_and_dic_does_not():
    responses = simulate(300, 24, 2, seed=1, loadings=(0.8, 1.2)).responses
    estimates = criteria(responses, seed=1, candidates=range(5), iterations=400, fold_iterations=99)
    chosen = {name: estimate.n_dimensions for name, estimate in estimates.items()}
    assert chosen["aic"] == chosen["bic_marginal"] == chosen["cv_marginal"] == 2 < chosen["dic"]


@pytest.mark.parametrize(
    "setting",
    [
        {"rules": ["hqc"]},
        {"rules": []},
        {"candidates": [13]},
        {"candidates": [1.5]},
        {"folds": 1},
        {"folds": N + 1},
        {"fold_iterations": 10, "fold_burn_in": 10},
    ],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        criteria(RESPONSES, **setting)
