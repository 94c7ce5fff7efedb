import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import orthogonal_procrustes
from scipy.stats import ortho_group

from ordim.model.estimate import Estimate
from ordim.model.simulation import simulate
from ordim.study.measures.questionnaire import QUANTILES, Run, describe_run

DATA = simulate(n=400, q=12, k0=3, seed=1)
DOMAINS = np.repeat(["X", "Y", "Z"], 4)
SIGNS = np.tile([1, -1, -1, -1], 3)


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    path = tmp_path_factory.mktemp("key") / "key.csv"
    lines = [f"i{j + 1},{DOMAINS[j]},{SIGNS[j]}" for j in range(12)]
    path.write_text("\n".join(["item,domain,sign", *lines]))
    return {"key": str(path), "recoded": True}


def stored(loadings, spec, scores=None, **more):
    k = loadings.shape[1]
    turn = ortho_group.rvs(k, random_state=2) if k else np.empty((0, 0))
    scores = None if scores is None else scores @ turn
    estimate = Estimate(k, loadings=loadings @ turn, scores=scores, **more)
    return Run.from_json(describe_run(estimate, DATA.responses, spec)["details"])


def test_a_turned_fit_comes_back_to_its_key(spec):
    run = stored(DATA.loadings, spec, DATA.scores)
    assert run.traits.tolist() == ["X", "Y", "Z"]
    assert np.allclose(run.loadings, DATA.loadings, atol=1e-3)
    assert np.allclose(run.score_quantiles, np.quantile(DATA.scores, QUANTILES, axis=0), atol=1e-3)
    assert not np.allclose(run.loadings @ run.rotation.T, DATA.loadings, atol=0.1)


@given(st.integers(0, 1000))
def test_the_rotation_is_scipys_procrustes(spec, seed):
    loadings = np.random.default_rng(seed).normal(size=(12, 3))
    rotation, _ = orthogonal_procrustes(loadings, (DATA.loadings > 0).astype(float))
    assert np.allclose(stored(loadings, spec).loadings, loadings @ rotation, atol=1e-3)


def test_signs_count_only_where_answers_were_not_recoded(spec):
    signed = DATA.loadings * SIGNS[:, None]
    assert np.allclose(stored(signed, {**spec, "recoded": False}).loadings, signed, atol=1e-3)
    assert not np.allclose(stored(signed, spec).loadings, signed, atol=0.1)


def test_fewer_or_more_dimensions_than_domains(spec):
    assert stored(DATA.loadings[:, [2, 0]], spec).traits.tolist() == ["X", "Z"]
    extra = 0.3 * np.resize([1, -1], (12, 1))
    more = stored(np.hstack([DATA.loadings, extra]), spec)
    assert more.traits.tolist() == ["X", "Y", "Z", "F4"]
    assert np.allclose(more.loadings[:, :3], DATA.loadings, atol=0.1)
    assert stored(np.empty((12, 0)), spec, np.empty((400, 0))).loadings.shape == (12, 0)


def test_without_a_key_traits_are_simple_and_positive():
    run = stored(DATA.loadings, {})
    assert run.traits.tolist() == ["F1", "F2", "F3"]
    assert np.allclose(run.loadings.max(axis=1), DATA.loadings.max(axis=1), atol=2e-3)


def test_what_is_stored_is_small_and_blind_to_who_answered(spec):
    trace = np.arange(20_000)[None] // 5000
    estimate = Estimate(3, loadings=DATA.loadings, scores=DATA.scores, trace=trace)
    row = describe_run(estimate, DATA.responses, spec)
    order = np.random.default_rng(0).permutation(400)
    shuffled = replace(estimate, scores=DATA.scores[order])
    assert describe_run(shuffled, DATA.responses.take(order), spec)["details"] == row["details"]
    assert len(row["details"]) < 6000
    run = Run.from_json(row["details"])
    assert np.array_equal(run.trace, trace[0, :: run.trace_step])


def test_another_version_is_refused():
    with pytest.raises(ValueError, match="version"):
        Run.from_json(json.dumps({"version": 99}))
