import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp, ndtr
from scipy.stats import norm

import ordim
from ordim.cli.main import main
from ordim.model.confirmatory.generation import from_model
from ordim.posterior.models.comparison import DRAWS, pointwise, verdict

TRUTH = "A =~ .8*a + .7*b + .6*c + .7*d; B =~ .8*e + .7*f + .6*g; A ~~ .5*B; b ~~ .6*c"
TWO = "A =~ a + b + c + d; B =~ e + f + g"
MODELS = {"one": "A =~ a + b + c + d + e + f + g", "two": TWO, "true": TWO + "; b ~~ c"}


@pytest.fixture(scope="module")
def fits():
    data = from_model(400, TRUTH, seed=1, categories=4, missing=0.05)
    models = MODELS | {"again": MODELS["true"]}
    return {
        name: ordim.fit(data, model=model, seed=seed, convergence="quick")
        for seed, (name, model) in enumerate(models.items())
    }


def test_the_true_model_wins_and_does_not_beat_itself(fits):
    table = ordim.compare(fits)
    assert list(table.index[2:]) == ["two", "one"]
    assert (table["difference"] < -2 * table["difference_se"]).tolist() == [False] * 2 + [True] * 2
    assert table["parameters"]["true"] == pytest.approx(7 * 3 + 7 + 2, rel=0.2)
    assert "within two standard errors" in verdict(table)


def test_the_criterion_agrees_with_plain_quadrature(fits):
    fit, grid = fits["one"], np.linspace(-6, 6, 61)
    kept = {name: draws[:1, : 5 * DRAWS : 5] for name, draws in fit.draws.items()}
    codes, rows = fit.responses.codes[:40], []
    for slopes, cuts in zip(kept["loadings"][0], kept["thresholds"][0], strict=True):
        ends = np.pad(cuts, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
        chances = np.diff(ndtr(ends - grid[:, None, None] * slopes))[:, np.arange(7), codes]
        rows.append(0.2 * norm.pdf(grid) @ np.where(codes < 0, 1, chances).prod(axis=2))
    logs = np.log(rows)
    expected = logsumexp(logs, axis=0) - np.log(len(logs)) - logs.var(axis=0, ddof=1)
    found = pointwise(replace(fit.estimate, draws=kept), fit.responses.take(np.arange(40)))
    np.testing.assert_allclose(found.elpd, expected, atol=1e-3)


def test_fits_of_other_answers_are_refused(fits):
    fit = fits["one"]
    fewer = replace(fit, responses=fit.responses.take(columns=np.arange(6)))
    shuffled = replace(fit, responses=fit.responses.take(np.arange(400)[::-1]))
    bare = replace(fit, estimate=replace(fit.estimate, draws={}))
    for other, cause in ((fewer, "item 'g'"), (shuffled, "different answers"), (bare, "no draws")):
        with pytest.raises(ValueError, match=cause):
            ordim.compare({"a": fit, "b": other})


def test_the_command_compares_saved_fits(fits, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("one", "two"):
        fits[name].save(name)
    assert main(["compare", "one", "two"]) == 0
    assert capsys.readouterr().out.endswith(
        "two predicts best, by more than two standard errors.\n"
    )
    assert main(["compare", "one", "two", "--json"]) == 0
    assert [row["model"] for row in json.loads(capsys.readouterr().out)] == ["two", "one"]
    assert main(["compare", "one"]) == 2
