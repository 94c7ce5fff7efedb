import io
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import ordim
from ordim.report.questionnaire.folder import write_results, write_scores
from tests.posterior.reference.cases import case, from_r
from tests.report.questionnaire.test_first_screen import first_screen
from tests.report.questionnaire.test_manuscript import prose

pytestmark = pytest.mark.filterwarnings("ignore::ordim.fitting.FitWarning")


def loads(name, first, last):
    return f"{name} =~ " + " + ".join(f"I{j}" for j in range(first, last + 1))


SIMPLE = "; ".join([loads("a", 1, 4), loads("b", 5, 8), loads("c", 9, 16)])
# Under the names of lavaan's figures: the model, its settings, and how the Method describes it.
MODELS = {
    "confirmatory": (SIMPLE, {}, "with three correlated factors."),
    "residual_pair": (f"{SIMPLE}; I1 ~~ I2", {}, "the residuals of one pair of items correlate"),
    "second_order": (f"{SIMPLE}; g =~ a + b + c", {}, "first-order factors and a second-order"),
    "bifactor": (
        f"{SIMPLE}; {loads('g', 1, 16)}",
        {"orthogonal": True},
        "three uncorrelated group factors and a general factor",
    ),
}


def fitted(model, **settings):
    return ordim.fit(case("simulated")[0], model=model, seed=1, iterations=300, **settings)


@pytest.mark.parametrize("name", MODELS)
def test_each_kind_of_model_is_reported_as_what_it_is(tmp_path, name):
    model, settings, words = MODELS[name]
    fit = fitted(model, **settings)
    summary = write_results(fit, tmp_path, level=0.95)
    indices = [summary["fit_indices"][index] for index in ("df", "cfi", "tli", "rmsea")]
    assert indices == pytest.approx(from_r("simulated")[name][1:5], abs=0.001)

    text, document = prose(fit)
    assert words in text and not re.search(r"rotated|fixed at|\b(nan|None)\b", text)
    assert [*map(int, re.findall(r"Table (\d)", text))] == [*range(1, len(document.tables) + 1)]
    assert (summary["omega_hierarchical"] is not None) >= (name in ("second_order", "bifactor"))
    assert "a confirmatory model 3 traits" in first_screen(tmp_path)
    assert not re.search(r"\b(nan|None)\b", (tmp_path / "report.html").read_text("utf-8"))
    terms = pd.read_csv(tmp_path / "parameters.csv")
    np.testing.assert_allclose(terms["estimate"], fit.parameters["estimate"], atol=1e-5)
    assert (terms["lower"] < fit.parameters["lower"]).all()


def test_what_a_wrong_model_lacks_stands_at_the_top_and_the_fit_can_be_used(tmp_path, monkeypatch):
    fit = fitted(f"{loads('ab', 1, 8)}; {loads('c', 9, 15)}")
    page = unescape(fit.report(tmp_path).read_text("utf-8"))
    wanted = " ".join(pd.read_csv(tmp_path / "modifications.csv").iloc[0, :3])
    for words in ("The model's fit is short of the usual guides: CFI", wanted, "them: 'I16'"):
        assert words in first_screen(tmp_path) and words in fit.summary()
    assert "confirmatory" in fit._repr_html_()
    assert [t.get_text() for t in fit.plot(ax=Figure().subplots()).get_yticklabels()] == ["ab", "c"]

    stream = io.StringIO()
    write_scores(ordim.load(tmp_path), fit.responses.take(slice(2)), tmp_path, stream)
    assert stream.getvalue().startswith("row,ab,c,ab_sd")
    monkeypatch.chdir(tmp_path)
    repeated = {}
    exec(re.search("<pre>(import .*?)</pre>", page, re.S)[1], repeated)
    pd.testing.assert_frame_equal(repeated["traits"].loadings, fit.traits.loadings)
    with pytest.raises(ValueError, match="is not rotated"):
        fit.report(tmp_path, rotation="varimax")


def test_a_found_pair_is_named_as_found_and_leaves_omega_uninflated(tmp_path):
    design = {"loadings": (0.55, 0.6), "standardized": True, "threshold_range": 1.5}
    plain, paired = (ordim.simulate(2000, 6, 1, seed=1, doublets=n, **design) for n in (0, 1))
    settings = {"model": loads("a", 1, 6), "seed": 1, "iterations": 200}
    fit = ordim.fit(paired, local_dependence=True, **settings)
    page = fit.report(tmp_path).read_text("utf-8")
    assert "local dependence added 1 pair" in first_screen(tmp_path)
    assert "found by the search" in page and "spike-and-slab" in page
    sound, naive = (ordim.fit(data, **settings).traits.omega["a"] for data in (plain, paired))
    assert fit.traits.omega["a"] < sound < naive
