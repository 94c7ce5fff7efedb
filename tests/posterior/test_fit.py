from dataclasses import replace

import numpy as np
import pytest

import ordim
from tests.posterior.examples import example_fit


def test_thresholds_carry_the_users_codes():
    fit = example_fit(categories=3)
    worded = replace(fit.responses, categories=(("no", "maybe", "yes"),) * 12)
    fit = replace(fit, responses=worded)
    assert list(fit.thresholds.columns) == ["no|maybe", "maybe|yes"]
    row = fit.threshold_table.iloc[3]
    assert (row["item"], row["below"], row["above"]) == ("I2", "maybe", "yes")
    assert row["lower"] < row["threshold"] == fit.thresholds.iat[1, 1] < row["upper"]


def test_items_with_different_codes_have_numbered_thresholds():
    fit = example_fit(categories=[2, 3])
    fit = replace(fit, responses=replace(fit.responses, categories=((0, 1), (1, 2, 3)) * 6))
    assert list(fit.thresholds.columns) == ["t1", "t2"]
    assert fit.threshold_table["below"].tolist() == [0, 1, 2] * 6


def test_the_choice_of_dimension_is_labelled():
    fit = example_fit()
    assert (fit.confidence, fit.runner_up) == (0.8, 3)
    assert fit.detectable_posterior.idxmax() == fit.n_detectable
    assert fit.profile.loc[1, "share"] == 0.3


def test_scoring_matches_items_by_name():
    fit = example_fit()
    answers = fit.responses.to_frame()
    expected = fit.score(fit.responses)
    np.testing.assert_allclose(expected, fit.scores, atol=0.1)  # means against modes
    np.testing.assert_allclose(fit.score(answers.iloc[:, ::-1].assign(age=30)), expected)
    np.testing.assert_allclose(
        fit.score(fit.responses.take(columns=slice(None, None, -1))), expected
    )


def test_scoring_matches_answers_by_label_rather_than_rank():
    fit = example_fit()
    answers = fit.responses.to_frame().clip(lower=2)
    np.testing.assert_allclose(fit.score(ordim.read_responses(answers)), fit.score(answers))


def test_an_absent_item_is_a_missing_answer_and_no_answer_gives_the_prior():
    fit = example_fit()
    answers = fit.responses.to_frame().head(5).assign(I1=np.nan)
    answers.iloc[2] = np.nan
    with pytest.warns(UserWarning, match="I1"):
        scores, sds = fit.rotate().score(answers.drop(columns="I1"))
    np.testing.assert_allclose(scores, fit.rotate().score(answers)[0])
    np.testing.assert_allclose([scores.iloc[2], sds.iloc[2] - 1], 0, atol=0.01)
    assert sds.drop(index=2).max(axis=None) < 0.7


def test_residuals_vanish_under_the_truth_and_show_a_missing_trait():
    fit = example_fit(n=3000, missing=0.2)
    assert fit.srmr < 1.5 / np.sqrt(3000 * 0.8**2)
    short = replace(fit.estimate, n_dimensions=1, loadings=fit.estimate.loadings[:, :1])
    assert replace(fit, estimate=short).srmr > 0.1


def test_pairs_that_never_meet_have_no_residual():
    fit = example_fit(n=2000)
    codes = fit.responses.codes.copy()
    codes[::2, 0] = codes[1::2, 1] = -1
    fit = replace(fit, responses=replace(fit.responses, codes=codes))
    assert np.isnan(fit.residual_correlations.loc["I1", "I2"])
    assert fit.residual_correlations.isna().to_numpy().sum() == 12 + 2
    assert fit.srmr < 0.05


def test_a_large_file_is_checked_on_a_sample(monkeypatch):
    monkeypatch.setattr("ordim.posterior.fit.CHECKED_RESPONDENTS", 60)
    monkeypatch.setattr("ordim.posterior.fit.CHECKED_ANSWERS", 12 * 80)
    assert set(example_fit().item_fit["n"]) == {80}


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("k", [0, 2])
def test_draws_convert_to_arviz(k):
    fit = example_fit(k0=k)
    posterior = fit.to_arviz().posterior
    assert ("loadings" in posterior) == (k > 0)
    drawn = posterior["thresholds"].sel(item="I3", threshold=2)
    np.testing.assert_array_equal(drawn, fit.draws["thresholds"][:, :, 2, 1])


def test_a_fit_with_no_draws_says_so():
    fit = example_fit(link="logit")
    assert fit.rotate().loading_intervals is None
    with pytest.raises(ValueError, match="no draws"):
        fit.to_arviz()


def test_the_fits_missing_codes_hold_for_new_respondents():
    fit = example_fit()
    answers = fit.responses.to_frame().head()
    fit = replace(fit, responses=replace(fit.responses, missing=(99,)))
    np.testing.assert_allclose(
        fit.score(answers.replace(3, 99)), fit.score(answers.replace(3, np.nan))
    )
