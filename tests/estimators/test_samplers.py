from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arviz_stats.base import array_stats
from scipy import signal, stats

import ordim
from ordim.estimators.fast import fast
from ordim.estimators.mcmc import chains
from ordim.estimators.mcmc.averages import Averages, posterior_means
from ordim.estimators.mcmc.convergence import rhat_and_ess
from ordim.estimators.published.coss import coss
from ordim.methods import estimator
from ordim.model.likelihood import standardize
from ordim.model.rotation import rotate
from ordim.study.measures import paper
from tests.estimators import plain_gibbs

BOUNDS = [(-3, -1.5), (-1.5, 0), (0, 1.5), (1.5, 3)]
SAMPLERS = {"coss": {}, "gibbs": {"n_dimensions": 2}, "fast": {"n_dimensions": 2}, "calibrated": {}}


def test_coss_agrees_with_a_plain_scipy_sampler():
    responses = ordim.simulate(30, 5, 1, seed=1, categories=3, missing=0.1).responses
    bounds = np.array([(-3.0, 0), (0, 3)])

    def mean_and_error(thresholds, loadings, n_active):
        draws = np.column_stack([np.reshape(thresholds, (len(n_active), -1)), n_active])
        draws = np.column_stack([draws, np.log1p(np.sum(np.square(loadings), axis=2))])
        batches = draws[len(draws) // 21 :].reshape(20, -1, draws.shape[1]).mean(axis=1)
        return batches.mean(axis=0), stats.sem(batches)

    plain = plain_gibbs.sample(responses.codes, bounds, 2, 6300, np.random.default_rng(1))
    theirs, their_error = mean_and_error(*zip(*plain, strict=True))

    def worst_z(**settings):
        settings |= {"iterations": 63_000, "burn_in": 0, "adapt_after": 10**9, "max_columns": 2}
        draws = coss(responses, seed=2, threshold_bounds=bounds, **settings).draws
        ours, error = mean_and_error(
            *(draws[name][0] for name in ("thresholds", "loadings", "n_active"))
        )
        return np.max(np.abs(ours - theirs) / np.hypot(error, their_error))

    limit = stats.t.isf(0.0005 / len(theirs), 19)
    assert worst_z() < limit < worst_z(slab_scale=30)


def test_coss_recovers_an_easy_cell_and_contracts():
    data = ordim.simulate(400, 30, 2, seed=3)
    fit = coss(data.responses, seed=1, iterations=4000, threshold_bounds=BOUNDS)
    errors = paper.errors(fit, data)
    assert fit.n_dimensions == 2 and fit.trace.shape == (1, 4000)
    assert fit.draws["thresholds"].shape == (1, 200, 30, 4)
    assert errors["gamma_rmse"] < 0.2 and errors["delta_b"] < 0.15 and errors["delta_z"] < 0.85


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("n_chains", [1, 3])
def test_the_result_depends_on_the_seed_and_not_on_the_threads(method, n_chains, monkeypatch):
    monkeypatch.setattr(chains, "SHARED_ANSWERS", 0)
    responses = ordim.simulate(1100, 8, 2, seed=4).responses
    settings = {**SAMPLERS[method], "iterations": 60, "chains": n_chains}
    one, two, other = (
        estimator(method)(responses, seed=seed, threads=threads, **settings)
        for seed, threads in ((1, 1), (1, 2), (2, 1))
    )
    np.testing.assert_array_equal(one.scores, two.scores)
    np.testing.assert_array_equal(one.draws["thresholds"], two.draws["thresholds"])
    assert not np.array_equal(one.thresholds, other.thresholds)


@pytest.mark.parametrize("method", SAMPLERS)
def test_empty_categories_and_missing_answers_give_finite_results(method):
    responses = ordim.simulate(80, 9, 2, seed=5, categories=[5, 2, 7], missing=0.3).responses
    codes = responses.codes.copy()
    codes[0], codes[:, 1], codes[:, 4] = -1, -1, 1
    codes[:, 0] = np.where(codes[:, 0] < 2, 1, 3)
    fit = estimator(method)(
        replace(responses, codes=codes), seed=1, iterations=600, **SAMPLERS[method]
    )
    assert np.isfinite(fit.loadings).all() and np.isfinite(fit.scores).all()
    assert np.isfinite(fit.thresholds).sum(axis=1).tolist() == [4, 1, 6] * 3
    assert not (np.diff(fit.thresholds) <= 0).any()


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"iterations": 100, "burn_in": 100}, "burn_in"),
        ({"iterations": 10, "thin": 10}, "thin"),
        ({"threshold_bounds": BOUNDS[:2]}, "threshold_bounds"),
        ({"threshold_bounds": BOUNDS[::-1]}, "threshold_bounds"),
        ({"spike_variance": 0}, "spike_variance"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_settings_are_named(settings, named):
    with pytest.raises(ValueError, match=named):
        coss(ordim.simulate(20, 5, 1, seed=1).responses, **settings)


def test_means_survive_a_random_rotation_of_every_draw():
    rng = np.random.default_rng(6)
    loadings, scores = rng.normal(size=(7, 3)), rng.normal(size=(20, 3))
    kept = [Averages(), Averages()]
    for chain in kept * 2:
        turns = stats.ortho_group.rvs(3, 10, random_state=rng)
        chain.add(np.full(10, 3), loadings @ turns, np.zeros((10, 7, 1)), (scores @ turns).mT)
    means = posterior_means(kept, 3)
    np.testing.assert_allclose(
        means["scores"] @ means["loadings"].T, scores @ loadings.T, atol=1e-5
    )
    np.testing.assert_allclose(means["score_covariances"], 0, atol=1e-5)


def test_rhat_and_ess_match_arviz():
    draws = signal.lfilter(
        [1], [1, -0.7], np.random.default_rng(7).normal(size=(3, 801, 6)), axis=1
    )
    draws[0, :, 0] += 2
    draws[0, :, 1] *= 3  # which only the folded half sees
    rhat, ess = rhat_and_ess(draws)
    axes = {"chain_axis": 0, "draw_axis": 1}
    np.testing.assert_allclose(rhat, array_stats.rhat(draws, method="rank", **axes), rtol=1e-4)
    assert array_stats.rhat(draws, method="z_scale", **axes)[1] < 1.02
    np.testing.assert_allclose(ess, array_stats.ess(draws, method="bulk", **axes), rtol=0.02)
    assert rhat[:2].min() > 1.1 > rhat[2:].max()


def test_the_fast_sampler_mixes_and_needs_no_bounds():
    data = ordim.simulate(1000, 40, 2, seed=8)
    fit = fast(data.responses, n_dimensions=2, seed=1, iterations=1500, chains=1)
    thresholds = fit.draws["thresholds"].reshape(1, 1000, -1)
    assert np.median(array_stats.ess(thresholds, chain_axis=0, draw_axis=1)) > 0.35 * 1000
    z = (fit.thresholds - data.thresholds).ravel() / thresholds[0].std(axis=0)
    assert abs(np.mean(z**2) - 1) < 4 * np.sqrt(2 / 40)  # an item's four errors go together


def test_thresholds_mix_around_a_middle_category_that_nobody_chose():
    responses = ordim.simulate(2000, 12, 2, seed=10, threshold_range=1.5).responses
    codes = np.where(responses.codes == 2, 1, responses.codes)
    fit = fast(replace(responses, codes=codes), n_dimensions=2, seed=1, iterations=1500, chains=1)
    thresholds = fit.draws["thresholds"].reshape(1, 1000, -1)
    assert np.min(array_stats.ess(thresholds, chain_axis=0, draw_axis=1)) > 0.1 * 1000


def test_chains_run_on_until_they_converge_or_say_that_they_have_not():
    responses = ordim.simulate(300, 12, 2, seed=9, loadings=(2.5, 3), categories=2).responses
    short = fast(responses, n_dimensions=2, seed=1, max_iterations=60)
    assert not short.converged and "not converged" in short.warnings[0]
    quick = fast(responses, n_dimensions=2, seed=1, convergence="quick")
    assert quick.converged and quick.diagnostics["iterations"] > 600 and not quick.warnings
    sweeps = quick.diagnostics["iterations"]
    strict = fast(responses, n_dimensions=2, seed=1, max_iterations=sweeps)
    assert not strict.converged and "the aims are 1.01 and 400" in strict.warnings[0]
    with pytest.raises(ValueError, match="'strict' or 'quick'"):
        fast(responses, n_dimensions=2, convergence="loose")


def test_a_default_fit_meets_the_usual_limits_on_what_it_reports():
    design = {"standardized": True, "loadings": (0.5, 0.8), "correlation": 0.5, "categories": 2}
    data = ordim.simulate(400, 12, 2, seed=3, threshold_range=1.5, **design)
    fit = fast(data.responses, n_dimensions=2, seed=1)
    start = rotate(standardize(fit.loadings, fit.thresholds)[0]).axes
    rotated = rotate(standardize(fit.draws["loadings"], fit.draws["thresholds"])[0], start=start)
    reported = np.dstack([rotated.pattern.reshape(2, -1, 24), rotated.correlations[..., 0, 1]])
    axes = {"chain_axis": 0, "draw_axis": 1}
    assert fit.converged
    assert array_stats.rhat(reported, **axes).max() <= 1.01
    assert array_stats.ess(reported, **axes).min() >= 400


def test_the_fast_sampler_agrees_with_lavaan_on_bfi(real_data):
    complete = pd.read_csv(real_data / "bfi.csv").loc[:, "A1":"O5"].dropna()
    fit = ordim.fit(complete, n_dimensions=5, seed=1)
    loadings, thresholds = standardize(fit.loadings.to_numpy(), fit.thresholds.to_numpy())
    theirs, their_thresholds = (
        pd.read_csv(real_data / f"reference/bfi_lavaan_{name}.csv", index_col=0).to_numpy()
        for name in ("loadings", "thresholds")
    )
    errors = [loadings @ loadings.T - theirs @ theirs.T, thresholds - their_thresholds]
    common, cuts = (np.sqrt(np.mean(error**2)) for error in errors)
    print(f"RMS against lavaan: LL' {common:.4f}, thresholds {cuts:.4f}")
    assert common < 0.02 and cuts < 0.03


@pytest.mark.parametrize("alone", [False, True], ids=["every item", "one item"])
def test_items_with_21_categories_converge_within_2000_sweeps(alone):
    responses = ordim.simulate(1000, 12, 2, seed=7, categories=21).responses
    if alone:
        codes = np.column_stack([responses.codes[:, 0], responses.codes[:, 1:] * 5 // 21])
        responses = type(responses).from_codes(codes, [21] + [5] * 11)
    assert fast(responses, n_dimensions=2, seed=7, max_iterations=2000).converged
