"""What the workflow asks of every estimator. Add yours to PLUGINS to have it checked."""

from collections.abc import Mapping

import jsonschema
import numpy as np
import pytest

import ordim
from ordim.methods import METHODS
from ordim.study.files import TEMPLATE
from ordim.study.measures.paper import measure
from ordim.study.spec import plugins

PLUGINS = [f"{TEMPLATE}/examples/plugins.py:kaiser"]


@pytest.mark.parametrize("name", METHODS)
def test_a_record_is_true_to_its_function_and_the_manual_has_its_settings(name):
    method, defaults = METHODS[name], plugins.estimator_defaults(name)
    assert method.settings.keys() == defaults.keys()
    assert method.chooses == defaults.keys().isdisjoint({"n_dimensions", "model"})
    manual = (TEMPLATE / "docs" / "config.md").read_text(encoding="utf-8")
    for key, setting in method.settings.items():
        jsonschema.validate(setting.trial, setting.rule)
        assert setting.trial not in (defaults[key], method.short_run.get(key))
        assert f"`{key}`" in manual


@pytest.mark.parametrize("name", [*METHODS, *PLUGINS], ids=lambda name: name.split(":")[-1])
def test_an_estimator_keeps_the_contract(name):
    for library in ("sklearn", "igraph") if name == "ega" else ():
        pytest.importorskip(library)
    dataset = ordim.simulate(120, 9, 2, seed=1, categories=[2, 5, 3], missing=0.05)
    responses, codes = dataset.responses, dataset.responses.codes.copy()
    settings = METHODS[name].short_run if name in METHODS else {}

    def fit():
        result = plugins.load(name)(responses, seed=7, **settings)
        return list(result.values()) if isinstance(result, Mapping) else [result]

    first, second = fit(), fit()
    assert np.array_equal(responses.codes, codes)
    assert first
    for estimate, again in zip(first, second, strict=True):
        k, measures = estimate.n_dimensions, measure(estimate, dataset)
        assert 0 <= k <= responses.n_items
        assert measures == measure(again, dataset)
        assert np.isfinite(list(measures.values())).all()
        assert estimate.loadings is None or estimate.loadings.shape == (9, k)
        assert estimate.scores is None or estimate.scores.shape == (120, k)
        if estimate.thresholds is not None:
            assert np.array_equal(np.isnan(estimate.thresholds), np.isnan(dataset.thresholds))
            assert not (np.diff(estimate.thresholds) <= 0).any()
        if estimate.dimension_probabilities is not None:
            assert np.sum(estimate.dimension_probabilities) == pytest.approx(1)
