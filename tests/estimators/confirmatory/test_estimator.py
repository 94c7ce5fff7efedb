import warnings

import numpy as np
import pandas as pd
import pytest

import ordim
from ordim.estimators.confirmatory.start import better_mode
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.model.confirmatory.specification import specify
from ordim.model.confirmatory.syntax import parse
from ordim.model.likelihood import standardize
from ordim.posterior.models import summaries
from ordim.posterior.models.intervals import trait_draws

TYPICAL = {"standardized": True, "loadings": (0.5, 0.8), "threshold_range": 2.0}
SHORT = {"seed": 1, "convergence": "quick"}


def trait(name, first, last, before=""):
    return f"{name} =~ " + " + ".join(f"{before}I{j}" for j in range(first, last + 1)) + "\n"


THREE = trait("A", 1, 4) + trait("B", 5, 8) + trait("C", 9, 12)


def table(fit):
    found = summaries.parameter_table(fit.estimate, fit.responses)
    return found.set_index(found.lhs + found.op + found.rhs)


def true_pattern(data):
    return data.pattern / np.sqrt(1 + np.sum(data.loadings**2, axis=1, keepdims=True))


def near(rows, truth):
    return bool(np.all(np.abs(rows["estimate"] - truth) < 4 * rows["sd"]))


@pytest.fixture(scope="module")
def data():
    return ordim.simulate(800, 12, 3, seed=1, correlation=0.5, missing=0.05, **TYPICAL)


@pytest.fixture(scope="module")
def fit(data):
    return ordim.fit(data, model=THREE, seed=1)


def test_a_true_model_is_recovered_and_asks_for_nothing_more(data, fit):
    rows, truth = table(fit), true_pattern(data).sum(axis=1)
    assert fit.converged and not fit.warnings and fit.diagnostics["ess_min"] >= 400
    assert near(rows[rows.op == "=~"], truth) and near(rows[rows.op == "~~"], 0.5)
    assert not near(rows[rows.op == "~~"], 0.25)
    cuts = standardize(fit.estimate.loadings, fit.estimate.thresholds)[1]
    assert np.abs(cuts - standardize(data.loadings, data.thresholds)[1]).mean() < 2 / np.sqrt(800)
    assert summaries.modifications(fit.estimate, fit.responses).empty


def test_the_estimate_is_the_same_model_on_uncorrelated_axes(fit):
    names, key, rotated = summaries.model_traits(fit.estimate, fit.responses)
    assert names == ["A", "B", "C"] and key["I6"] == "B"
    loadings, _ = standardize(fit.estimate.loadings, fit.estimate.thresholds)
    np.testing.assert_allclose(loadings, rotated.pattern @ rotated.axes.T, atol=1e-9)
    model, theta = summaries.correlation_model(fit.estimate, fit.responses)
    implied = summaries.implied_correlations(fit.estimate)
    np.testing.assert_allclose(model.implied(theta), implied, atol=1e-6)


def test_it_is_saved_repeated_and_scores_new_respondents(fit, tmp_path):
    fit.save(tmp_path)
    loaded = ordim.load(tmp_path)
    pd.testing.assert_frame_equal(table(loaded), table(fit))
    np.testing.assert_allclose(
        loaded.score(fit.responses.to_frame()[:9]), fit.scores[:9], atol=1e-4
    )
    again = ordim.fit(fit.responses, method=fit.method, threads=2, **fit.settings)
    np.testing.assert_array_equal(again.estimate.loadings, fit.estimate.loadings)


def test_a_second_order_trait_explains_the_correlations(data, fit):
    higher = ordim.fit(data, model="G =~ A + B + C\n" + THREE, **SHORT)
    assert near(table(higher).loc[["G=~A", "G=~B", "G=~C"]], np.sqrt(0.5))
    names, _, rotated = summaries.model_traits(higher.estimate, higher.responses)
    assert names[-1] == "G" and summaries.roles(higher.estimate, higher.responses)["G"] == "higher"
    # With three traits the two models are one.
    plain = fit.estimate.structure["correlations"]
    np.testing.assert_allclose(rotated.correlations[:3, :3], plain, atol=0.02)
    drawn = trait_draws(higher.estimate, rotated, None).correlations
    np.testing.assert_allclose(drawn.mean(axis=0), rotated.correlations, atol=0.01)


def test_a_bifactor_model_gives_the_schmid_leiman_loadings(data):
    with warnings.catch_warnings(action="ignore"):
        bifactor = ordim.fit(data, model=trait("G", 1, 12) + THREE, orthogonal=True, **SHORT)
    assert near(table(bifactor), np.tile(true_pattern(data).sum(axis=1), 2) * np.sqrt(0.5))
    roles = summaries.roles(bifactor.estimate, bifactor.responses)
    assert roles == {"G": "general", "A": "trait", "B": "trait", "C": "trait"}


def test_a_start_at_a_poor_mode_is_left_and_a_good_one_is_kept():
    data = ordim.simulate(2000, 12, 2, seed=6, items_per_trait=[7, 5], loadings=(1.3, 1.4))
    text = trait("G", 1, 12) + "W =~ I1 + I2 + I9"
    model, _ = specify(parse(text), data.responses.items, True, False)
    spectrum, truth = Spectrum(data.responses), true_pattern(data)
    good, poor = (np.append(truth[:, h], [0.3, 0.3, 0]) for h in (0, 1))
    assert better_mode(model, good, spectrum) is None
    np.testing.assert_allclose(np.abs(better_mode(model, poor, spectrum)[2:7]), good[2:7], atol=0.1)


def test_fixed_values_hold_and_markers_set_the_sign(data):
    model = "A =~ 0.6*I1 + I2 + I3 + I4; B =~ -1*I5 + I6 + I7 + I8; A ~~ -0.4*B; I6 ~~ 0.1*I7\n"
    rows = table(ordim.fit(data, model=model + trait("C", 9, 12, "1*"), **SHORT))
    fixed = rows[rows.status == "fixed"]
    np.testing.assert_allclose(fixed[["lower", "upper"]].T, [[0.6, -0.4, 0.1]] * 2, atol=1e-5)
    assert (rows[rows.lhs == "B"].estimate < 0).all()
    assert np.ptp(rows[rows.status == "tied"].estimate) < 1e-6


def test_left_out_loadings_are_suggested_or_taken_up_by_shrunk_ones(data):
    moved = "A =~ I1 + I2 + I3 + I4 + I5; B =~ I6 + I7 + I8\n" + trait("C", 9, 12)
    wrong = ordim.fit(data, model=moved, **SHORT)
    first = summaries.modifications(wrong.estimate, wrong.responses).iloc[0]
    assert (first.lhs, first.op, first.rhs) == ("B", "=~", "I5") and first.expected > 0.3
    shrunk = table(ordim.fit(data, model=moved, cross_loadings=True, **SHORT))
    shrunk = shrunk[shrunk.status == "shrunk"]
    assert len(shrunk) == 24 and shrunk.estimate.idxmax() == "B=~I5"
    assert shrunk.lower["B=~I5"] > 0.1


def test_doublets_are_found_and_no_longer_count_as_precision():
    design = {"doublets": 3, "doublet_correlation": 0.6, **TYPICAL}
    data = ordim.simulate(800, 10, 1, seed=2, **design)
    plain = ordim.fit(data, method="confirmatory", **SHORT)
    searched = ordim.fit(data, method="confirmatory", local_dependence=True, **SHORT)
    rows = table(searched)
    assert (rows.status == "found").sum() == 3 and near(rows[rows.status == "found"], 0.6)
    assert str(searched.estimate.structure["syntax"]).count("~~") == 3

    def surprise(fit):
        errors = (fit.estimate.scores - data.scores)[:, 0] ** 2
        return np.mean(errors / fit.estimate.score_covariances[:, 0, 0])

    assert abs(surprise(searched) - 1) < 3 * np.sqrt(2 / 800) < surprise(plain) - 1


def test_three_items_can_all_share_most_of_their_residuals():
    data = ordim.simulate(800, 8, 1, seed=5, doublets=1, doublet_size=3, **TYPICAL)
    fit = ordim.fit(data, model=trait("A", 1, 8) + "I1 ~~ I2 + I3; I2 ~~ I3", **SHORT)
    assert near(table(fit).query("op == '~~'"), 0.8)


def test_an_item_that_the_reader_left_out_is_explained(data):
    answers = data.responses.to_frame().assign(slider=np.linspace(0, 100, 800) ** 2 % 100)
    with pytest.raises(ValueError, match=r"Line 1.*'slider' is neither.*Left out.*continuous"):
        ordim.fit(answers, model="A =~ I1 + I2 + slider")


def test_a_suggested_pair_has_the_size_that_it_would_get():
    data = ordim.simulate(800, 6, 1, seed=4, doublets=1, doublet_correlation=0.6, **TYPICAL)
    first = ordim.fit(data, method="confirmatory", **SHORT).modifications.iloc[0]
    assert (first.lhs, first.rhs) == ("I1", "I2") and abs(first.expected - 0.6) < 4 * first.se


def test_an_acquiescence_factor_is_recovered():
    design = {"reversed_items": 0.5, "recoded": False, "acquiescence": 0.3, **TYPICAL}
    data = ordim.simulate(800, 8, 1, seed=3, **design)
    fit = ordim.fit(
        data, model=trait("A", 1, 8) + trait("yes", 1, 8, "1*"), orthogonal=True, **SHORT
    )
    assert near(table(fit).query("lhs == 'yes'"), 0.3 / np.sqrt(1 + 0.3**2))
    assert summaries.roles(fit.estimate, fit.responses) == {"A": "trait", "yes": "method"}
    assert not fit.warnings


def test_a_key_or_a_file_makes_a_model(data, tmp_path):
    path = tmp_path / "key.csv"
    rows = [
        f"I{j},{'calm' if j < 5 else 'very warm'},{'+' if j != 2 else '-'}" for j in range(1, 9)
    ]
    path.write_text("\n".join(["item,trait,sign", *rows, "absent,calm,+"]))
    keyed = ordim.fit(data, model=path, **SHORT)
    assert keyed.estimate.structure["names"].tolist() == ["calm", "very warm"]
    assert keyed.responses.n_items == 8 and "'I9'" in keyed.responses.notes[-1]
    (tmp_path / "model.txt").write_text(keyed.settings["model"])
    filed = ordim.fit(data, model=str(tmp_path / "model.txt"), **SHORT)
    np.testing.assert_array_equal(filed.estimate.loadings, keyed.estimate.loadings)


def test_traits_that_are_one_get_a_warning(data):
    with pytest.warns(ordim.fitting.FitWarning, match="hardly tell them apart"):
        ordim.fit(data, model="A =~ I1 + I2; B =~ I3 + I4\n" + trait("C", 9, 12), **SHORT)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": "no_such.txt"}, "neither a file nor"),
        ({"model": {"A": ["x", "y"]}}, "names none of the items"),
        ({"model": THREE, "n_dimensions": 3}, "Leave out n_dimensions="),
        ({"model": THREE, "method": "coss"}, "model= does not apply"),
        ({"model": THREE, "cross_loadings": 0.1}, "must be True or False"),
        ({"local_dependence": True}, "Add model="),
        ({"model": THREE + "A ~~ .9*B + .9*C; B ~~ -.5*C"}, "contradict each other"),
    ],
)
def test_bad_settings_are_named(data, settings, message):
    with pytest.raises(ValueError, match=message):
        ordim.fit(data, **settings)
