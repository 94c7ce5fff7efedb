import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ordim.study.files import read_json
from ordim.study.results.precision import excess, next_size


def aim(project, **targets):
    project.study.update(methods=["guess"], replicates=4, max_replicates=40, target_mcse=targets)
    project.study["grid"] = {"n": [30], "q": [6], "k0": [1], "top": [1, 2]}


def doubts(project):
    return " ".join(read_json(project.results / "trial" / "study.json").get("doubts", []))


def test_each_cell_gets_the_replicates_that_its_target_needs(project):
    aim(project, acc=0.1)
    project.run()
    acc = project.table("summary").query("metric == 'acc'").set_index("top")
    assert (acc.mcse <= 0.1).all() and not doubts(project)
    # A share of a half needs 25. One of 1 needs more than 4 to be believed.
    assert 4 < acc.replicates[1] < 12 and 20 <= acc.replicates[2] <= 40


def test_the_replicates_do_not_depend_on_what_was_fitted_before(project):
    aim(project, acc=0.1)
    project.run()
    direct = project.untimed_summary()
    project.study["target_mcse"] = {"acc": 0.01}
    project.run()
    assert "In 2 of 2 cells the replicates reached their limit" in doubts(project)
    for path in sorted(project.results.glob("fits/*"))[::3]:
        path.unlink()
    shutil.rmtree(project.results / "trial")
    project.study["target_mcse"] = {"acc": 0.1}
    project.run()
    assert project.untimed_summary().equals(direct)


def test_a_target_that_no_metric_has_is_reported(project):
    aim(project, dubled=0.1)
    project.study["metrics"] = ["cheap.py:doubled"]
    assert project.run() == 8
    assert "has the metric dubled" in doubts(project)


@given(st.integers(0, 10**6))
def test_the_excess_is_the_worst_methods_standard_error_over_the_target(seed):
    values = np.random.default_rng(seed).normal(size=(2, 9))
    methods = [
        [{"status": "ok", "x": str(x)} for x in own] + [{"status": "error"}] for own in values
    ]
    assert excess(methods, {"x": 0.5}) == {
        "x": pytest.approx(stats.sem(values, axis=1).max() / 0.5)
    }


@given(st.integers(1, 50), st.floats(0, 100) | st.just(np.inf), st.integers(50, 90))
def test_a_cell_grows_until_its_target_or_its_limit(size, ratio, most):
    grown = next_size(size, {"x": ratio}, most)
    assert size <= grown <= most
    assert (grown == size) == (ratio <= 1 or size == most)
