import numpy as np
import pytest
from scipy.special import ndtr

import ordim
from ordim.model.confirmatory.generation import from_model, true_model
from ordim.model.likelihood import standardize
from ordim.model.polychoric import polychoric
from ordim.study.run.replicate import fit, generate
from ordim.study.spec.task import Task

N = 20_000
MODEL = """
A =~ .8*a + .6*b + .7*c; B =~ .8*d + -.6*e + .7*f; C =~ .7*g + .7*h + .7*i
G =~ .8*A + .6*B + .5*C; a ~~ .5*d
"""


def test_the_answers_have_the_correlations_found_by_tracing_paths():
    data = from_model(N, MODEL, 1, categories=[3, 5], continuous=["b"], missing=0.1)
    found = polychoric(data.responses)
    traced = [0.8 * 0.6, 0.6 * 0.48 * -0.6, 0.8 * 0.48 * 0.8 + 0.5 * 0.36, 0.8 * 0.4 * 0.7]
    np.testing.assert_allclose(found[[0, 1, 0, 0], [1, 4, 3, 6]], traced, atol=5 / np.sqrt(N))
    assert data.responses.n_categories.tolist()[:4] == [3, 10, 3, 5] and data.n_dimensions == 3
    loadings, cuts = standardize(data.loadings, data.thresholds)
    assert loadings[0] @ loadings[3] == pytest.approx(0.8 * 0.48 * 0.8)
    counts = data.responses.counts()
    below = (counts.cumsum(axis=1) / counts.sum(axis=1, keepdims=True))[:, :-1]
    assert np.nanmax(np.abs(below - ndtr(cuts))) < 2 / np.sqrt(N)


def test_an_item_seed_holds_the_thresholds():
    one, other = (from_model(50, MODEL, seed, item_seed=3) for seed in (1, 2))
    assert np.array_equal(one.thresholds, other.thresholds)
    assert not np.array_equal(one.responses.codes, other.responses.codes)


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        ("A =~ .5*a + b", {}, "Line 1.*A =~ b.*value"),
        ("A =~ .5*a + .5*b\na ~~ .2*z", {}, "Line 2.*'z' is neither"),
        ("A =~ .8*a + .5*b; B =~ .8*a", {}, "128% of a"),
        ("A =~ .5*a; B =~ .5*b; C =~ .5*c; A ~~ .9*B + .9*C", {}, "traits contradict"),
        (MODEL, {"continuous": ["z"]}, "continuous must list"),
    ],
)
def test_a_model_that_cannot_be_drawn_from_is_refused(model, settings, message):
    with pytest.raises(ValueError, match=message):
        from_model(10, model, 1, **settings)


def test_the_true_model_of_simulate_is_its_simple_structure():
    assert true_model(ordim.simulate(5, 4, 2, seed=1)) == "F1 =~ I1 + I2\nF2 =~ I3 + I4"


def test_a_study_draws_from_a_model_and_fits_the_truth():
    settings = {"model": "truth", "convergence": "quick"}
    task = Task(1, "from_model", {"n": 800, "model": MODEL}, 1, "confirmatory", settings, [])
    _, (estimate,) = fit(task, generate(task))
    draws = np.concatenate(list(estimate.draws["parameters"]))
    truth = [0.8, 0.6, 0.7, 0.8, -0.6, 0.7, 0.7, 0.7, 0.7, 0.8, 0.6, 0.5, 0.5]
    assert np.all(np.abs(draws.mean(axis=0) - truth) < 4 * draws.std(axis=0))
