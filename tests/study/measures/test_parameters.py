import numpy as np
import pytest

from ordim import simulate
from ordim.study.files import read_json

KNOWING = """
import numpy as np
from scipy.stats import ortho_group
from ordim import Estimate, simulate
from ordim.study.spec.task import derived_seed

TRUTH = simulate(2, 6, 2, item_seed=derived_seed("items", 1))

def knowing(responses, *, seed):
    rng = np.random.default_rng(seed)
    turned = TRUTH.loadings @ ortho_group.rvs(2, random_state=rng)
    return Estimate(2, turned, rng.normal(TRUTH.thresholds + 0.3, 0.1))

def forgetful(*, seed, n, item_seed):
    return simulate(n, 6, 2, seed=seed)
"""


def test_fixed_items_give_each_parameters_bias_and_empirical_se(project):
    project.write("own.py", KNOWING)
    project.methods["guess"] = {"estimator": "own.py:knowing"}
    project.study.update(fixed_items=True, replicates=20, methods=["guess"])
    project.study["grid"]["n"] = [30]
    project.run()
    table = project.table("parameters")
    loadings, thresholds = (rows for _, rows in table.groupby("parameter"))
    assert (len(loadings), len(thresholds), set(table.replicates)) == (12, 24, {20})
    assert loadings.rmse.max() < 1e-4
    assert thresholds.bias.mean() == pytest.approx(0.3, abs=4 * 0.1 / np.sqrt(480))
    assert thresholds.empirical_se.mean() == pytest.approx(0.1, abs=4 * 0.1 / np.sqrt(900))
    assert np.allclose(table.bias_mcse, table.empirical_se / np.sqrt(20))
    assert project.table().data_digest.nunique() == 20


def test_a_generator_that_ignores_the_item_seed_is_reported(project):
    project.write("own.py", KNOWING)
    project.study.update(fixed_items=True, generator="own.py:forgetful", grid={"n": [30]})
    project.run()
    assert "item_seed" in read_json(project.results / "trial" / "study.json")["doubts"][0]


def test_the_item_seed_fixes_the_items_and_nothing_else():
    one, two, other = (simulate(9, 6, 2, s, item_seed=i) for s, i in [(1, 1), (2, 1), (1, 2)])
    assert np.array_equal(one.loadings, two.loadings) and np.array_equal(
        one.thresholds, two.thresholds
    )
    assert not np.array_equal(one.scores, two.scores)
    assert not np.array_equal(one.loadings, other.loadings)
