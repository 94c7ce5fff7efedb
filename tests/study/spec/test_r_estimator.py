import shutil

import numpy as np
import pytest

from ordim import simulate
from ordim.study.spec import plugins
from tests.study.project import forget

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
RESPONSES = simulate(30, 4, 1, seed=1, missing=0.2).responses
SCRIPT = """
source("helper.R")
# echo <- function(old)
echo <- function(answers, seed, scale = c(1, 2), text = "a, (b", n.iter = 0, ...) {
  warning(text)
  list(
    n_dimensions = length(scale), loadings = outer(colMeans(answers, na.rm = TRUE), scale) * K,
    converged = TRUE, diagnostics = list(gaps = sum(is.na(answers)), draw = runif(1), n = n.iter)
  )
}
count = function(answers, k) k
rules <- function(answers) list(low = 1, high = list(n_dimensions = 2, scores = answers[, 1:2]))
fails <- function(answers) stop("no \\"luck\\"")
misspelt <- function(answers) list(n_dimensions = 1, loading = 1)
"""


@pytest.fixture(autouse=True)
def script(project):
    project.write("own.R", SCRIPT)
    project.write("helper.R", "K <- 1")


def call(name, seed=1, **settings):
    return plugins.load(f"own.R:{name}")(RESPONSES, seed=seed, **settings)


def test_arguments_and_edits_are_known_without_r(project):
    assert list(plugins.estimator_defaults("own.R:echo")) == ["scale", "text"]
    assert plugins.estimator_defaults("own.R:count") == {"k": plugins.REQUIRED}
    assert plugins.takes("own.R:echo", "n.iter") and not plugins.takes("own.R:count", "n.iter")
    with pytest.raises(ValueError, match="no `absent <- function"):
        plugins.load("own.R:absent")
    before = plugins.digest("own.R:echo")
    project.write("helper.R", "K <- 2")
    forget(project.folder)
    assert plugins.digest("own.R:echo") != before


@needs_r
def test_answers_settings_and_results_cross_over_exactly():
    text = 'é"); stop("\\'
    estimate = call("echo", scale=[0.1, 2, 3], text=text, **{"n.iter": 5})
    means = np.nanmean(np.asarray(RESPONSES), axis=0)
    assert np.allclose(estimate.loadings, np.outer(means, [0.1, 2, 3]), rtol=1e-14)
    assert (estimate.n_dimensions, estimate.converged, estimate.warnings) == (3, True, (text,))
    assert estimate.diagnostics["gaps"] == np.sum(RESPONSES.codes < 0) > 0
    # What R gives for runif(1) after set.seed(1).
    assert estimate.diagnostics["draw"] == pytest.approx(0.2655087, abs=1e-7)
    assert estimate.diagnostics["n"] == 5


@needs_r
def test_a_number_or_several_rules_may_be_returned():
    assert call("count", k=4).n_dimensions == 4
    rules = call("rules")
    assert rules["low"].n_dimensions == 1
    assert np.array_equal(rules["high"].scores, np.asarray(RESPONSES)[:, :2], equal_nan=True)


@needs_r
@pytest.mark.parametrize(("name", "message"), [("fails", 'no "luck"'), ("misspelt", "'loading'")])
def test_an_error_in_r_is_the_fits_error(name, message):
    with pytest.raises((RuntimeError, TypeError), match=message):
        call(name)


def test_without_r_the_fits_fail_and_say_what_to_do(project, monkeypatch):
    monkeypatch.setenv("PATH", str(project.folder))
    project.methods["guess"] = {"estimator": "own.R:count", "k": 1}
    project.run()
    assert project.table().query("method == 'guess'").error.str.contains("retry=failed").all()
