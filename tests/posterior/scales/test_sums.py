from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

import ordim
from ordim.model.likelihood import standardize
from ordim.posterior.checks.least_squares import Structure, refit
from ordim.posterior.models.summaries import correlation_model
from ordim.posterior.scales import validity
from ordim.posterior.scales.sums import SumScore
from ordim.selection.eigenvalues import pearson
from tests.posterior.examples import example_fit
from tests.posterior.reference.cases import CASES, case, from_r

DESIGN = {"loadings": (0.4, 1.5), "threshold_range": 1.5}


def scales(name):
    responses, key = case(name)
    members = np.array([[own == s for s in dict.fromkeys(key.values())] for own in key.values()])
    return responses, members, [SumScore(responses.take(columns=own)) for own in members.T]


@pytest.mark.parametrize("name", CASES)
def test_figures_are_those_of_psych_and_semtools(name):
    (responses, members, sums), r = scales(name), from_r(name)
    correlations = pearson(responses.codes)
    found = {
        "alpha": [total.alpha().value for total in sums],
        "alpha_without": np.concatenate([total.alpha_without() for total in sums]),
        "item_rest": np.concatenate([total.item_rest() for total in sums]),
        "kmo": validity.sampling_adequacy(correlations)[:1],
        "htmt": validity.htmt(correlations, members)[np.tril_indices(len(sums), -1)],
    }
    for figure, values in found.items():
        np.testing.assert_allclose(values, r[figure], atol=0.005, err_msg=figure)
    # psych standardizes the items, and semTools fits them by maximum likelihood.
    gaps = np.subtract(
        [total.omega().value for total in sums], [r["omega_standardized"], r["omega"]]
    )
    assert np.abs(gaps).min(axis=0).max() < 0.01


def test_omega_is_that_of_a_least_squares_factor():
    total = scales("simulated")[2][0]
    sds, above = np.sqrt(total.covariances.diagonal()), np.triu_indices(total.size, 1)

    def misfit(loadings):
        return ((total.covariances - np.outer(loadings, loadings)) / np.outer(sds, sds))[above]

    expected = least_squares(misfit, sds / 2).x.sum() ** 2 / total.covariances.sum()
    assert total.omega().value == pytest.approx(expected, abs=1e-4)
    assert total.alpha().value < expected - 0.05


def test_intervals_cover():
    people = ordim.simulate(60_000, 6, 1, seed=1, missing=0.1, **DESIGN).responses
    whole = SumScore(people)
    parts = [SumScore(people.take(rows)) for rows in np.arange(60_000).reshape(300, -1)]
    for name in ("alpha", "omega"):
        truth = getattr(whole, name)().value
        for level in (0.5, 0.9):
            _, lower, upper = np.transpose([getattr(part, name)(level) for part in parts])
            error = np.sqrt(level * (1 - level) / len(parts))
            assert np.mean((lower < truth) & (truth < upper)) == pytest.approx(level, abs=3 * error)


def test_a_reversed_item_is_turned_back():
    fit = example_fit(k0=1, q=6)
    codes, loadings = fit.responses.codes.copy(), fit.estimate.loadings.copy()
    codes[:, 2], loadings[2] = 4 - codes[:, 2], -loadings[2]
    responses = replace(fit.responses, codes=codes)
    turned = replace(fit, responses=responses, estimate=replace(fit.estimate, loadings=loadings))
    assert turned.traits.scoring_key["F1"].tolist() == [1, 1, -1, 1, 1, 1]
    assert turned.traits.alpha["F1"] == pytest.approx(fit.traits.alpha["F1"])


def test_omega_hierarchical_is_that_of_semtools():
    r, (responses, _) = from_r("simulated"), case("simulated")
    found = validity.general_share(responses, np.array(r["general_loadings"]))
    assert found == pytest.approx(r["omega_hierarchical"][0], abs=0.01)


def test_a_general_factor_is_reported_only_where_there_is_one():
    assert example_fit(k0=3, correlation=0.1).traits.omega_hierarchical is None
    assert example_fit(k0=2, correlation=0.35).traits.omega_hierarchical is None
    two = example_fit(k0=2, correlation=0.7)
    assert two.traits.omega_hierarchical > 0.6
    codes = two.responses.codes.copy()
    codes[:100, 0] = codes[100:, -1] = -1  # so that the total's variance is unknown
    apart = replace(two, responses=replace(two.responses, codes=codes))
    assert apart.traits.omega_hierarchical is None
    fit = example_fit(n=5000, k0=3, correlation=0.5)
    general = np.sqrt(0.5) * np.linalg.norm(
        standardize(fit.estimate.loadings, np.empty(0))[0], axis=1
    )
    expected = validity.general_share(fit.responses, general)
    assert fit.traits.omega_hierarchical == pytest.approx(expected, abs=0.01)
    assert 0.55 < expected < SumScore(fit.responses).alpha().value - 0.1


def test_descriptives_are_those_of_pandas():
    fit = example_fit(n=2000, missing=0.2)
    frame, table = fit.responses.to_frame(), fit.item_statistics
    expected = frame.agg(["count", "mean", "std", "skew", "kurt"]).T
    np.testing.assert_allclose(
        table[["n", "mean", "sd", "skewness", "kurtosis"]], expected, atol=0.02
    )
    np.testing.assert_allclose(table["ceiling"], (frame == 5).sum() / frame.count())


def test_respondents_who_were_set_aside_count_in_no_figure():
    fit = example_fit(n=300)
    aside = np.arange(300) < 40
    codes = np.where(aside[:, None], 4, fit.responses.codes).astype(fit.responses.codes.dtype)
    spoilt = replace(fit, responses=replace(fit.responses, codes=codes))
    screened = replace(spoilt, estimate=replace(fit.estimate, set_aside=aside))
    scores = {name: getattr(fit.estimate, name)[~aside] for name in ("scores", "score_covariances")}
    clean = ordim.Fit(replace(fit.estimate, **scores), fit.responses.take(~aside), fit.method)

    def figures(each):
        traits = each.traits
        parts = traits.scale_table, traits.htmt, each.item_statistics, [*each.fit_indices.values()]
        return np.concatenate([np.ravel(part) for part in parts])

    np.testing.assert_allclose(figures(screened), figures(clean))
    assert (spoilt.traits.alpha > clean.traits.alpha + 0.02).all()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ordim.fitting.FitWarning")
@pytest.mark.parametrize("name", ["bfi", "hsq", "sd3", "bfi_sparse"])
def test_a_confirmatory_fit_has_the_indices_and_ave_of_lavaan(name):
    (responses, key), r = case(name), from_r(name)
    fit = ordim.fit(responses, model=key, seed=1, iterations=150)
    indices = [fit.fit_indices[index] for index in ("df", "cfi", "tli", "rmsea")]
    assert indices == pytest.approx(r["confirmatory"][1:5], abs=0.001)
    np.testing.assert_allclose(fit.traits.ave, (fit.traits.loadings**2).replace(0, np.nan).mean())
    # semTools takes the loadings of least squares, which differ where a model misfits.
    model, theta = correlation_model(fit.estimate, fit.responses)
    refitted = refit(Structure(theta, model.implied, model.jacobian), fit._polychorics)
    squares = model.matrices(model.values(refitted.parameters)).pattern ** 2
    np.testing.assert_allclose(
        squares.sum(axis=0) / (squares > 0).sum(axis=0), r["ave"], atol=0.002
    )
