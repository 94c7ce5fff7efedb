"""Metrics are apart from fits: a new one makes no fit, and a failing one blanks only itself."""

import json
import shutil

import numpy as np
import pytest

from ordim.study.files import read_json
from ordim.study.overview import problems, status

ALL = 8


def metric(project, body, name="own"):
    head = f"import os, time\ndef {name}(estimate, dataset):\n    "
    project.write(f"{name}.py", head + body)
    project.study["metrics"] = [
        *dict.fromkeys([*project.study.get("metrics", []), f"{name}.py:{name}"])
    ]


def test_a_new_mended_or_removed_metric_makes_no_fit(project):
    project.run()
    plain = project.lines()
    metric(project, "return estimate.n_dimensions + dataset.scores[0, 0]")
    assert "8 kept estimates to measure" in status(project.plan())
    assert project.run() == 0
    first = project.table().own
    metric(project, "return {'own': estimate.n_dimensions + dataset.scores[0, 0] + 1}")
    assert project.run() == 0
    assert list(project.table().own) == pytest.approx(list(first + 1))
    measured_later = project.table().own
    project.run(refit="all")
    assert project.table().own.equals(measured_later)
    shutil.rmtree(project.results / "fits")
    shutil.rmtree(project.results / "estimates")
    project.study["metrics"] = []
    assert project.run() == 0
    assert {line.split(",")[5] for line in project.lines()} == {
        line.split(",")[5] for line in plain
    }
    assert "own" not in project.table()


@pytest.mark.parametrize("loss", ["nothing kept", "damage"])
def test_without_its_estimate_a_fit_is_made_again_for_a_new_metric(project, loss):
    project.config["keep"] = "nothing" if loss == "nothing kept" else "estimates"
    project.run()
    for path in project.results.glob("estimates/*"):
        path.write_bytes(path.read_bytes()[:100])
    metric(project, "return 1")
    assert "8 fits lack a metric" in status(project.plan())
    assert project.run() == ALL


@pytest.mark.parametrize(("keep", "fits"), [("estimates", 4), ("draws", 0)])
def test_a_metric_never_takes_draws_that_were_not_kept_for_absent(project, keep, fits):
    project.methods["guess"] = {"estimator": "cheap.py:sampler"}
    project.config["keep"] = keep
    project.run()
    project.study["metrics"] = ["intervals"]
    assert project.run() == 0
    metric(project, "try: return estimate.draws['thresholds'].size\n    except Exception: pass")
    assert project.run() == fits
    rows = project.table().query("method == 'guess'")
    assert list(rows.own) == [2 * 50 * 6 * 4] * 4
    assert rows.gamma_width.between(3, 3.6).all()  # 2 × 1.645


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("[1, 2]", "TypeError"),
        ("{'k_hat': 9}", "'k_hat' is taken"),
        ("os._exit(3)", "process died: exit code 3"),
        ("time.sleep(9)", "time limit"),
    ],
)
def test_a_failing_metric_blanks_only_itself(project, fault, message):
    project.study.update(methods=["margins"], replicates=1)
    project.run()
    before = project.untimed_summary()
    project.config["time_limit"] = 1.5 if "sleep" in fault else None
    metric(project, f"return {fault} if len(dataset.responses) == 30 else 5")
    project.study["metrics"].append("cheap.py:doubled")
    assert project.run(refit="all") == 2
    rows = project.table()
    assert (list(rows.status), list(rows.doubled)) == (["ok"] * 2, [4, 4])
    assert rows.own.fillna(-1).tolist() == [-1, 5]
    assert message in json.loads(rows.metric_errors[0])["own"]
    after = project.untimed_summary().query("metric not in ('own', 'doubled')")
    assert after.reset_index(drop=True).equals(before.reset_index(drop=True))
    assert "the metric own failed on 1 of 2 fits" in problems(project.plan())[0]


def test_retry_measures_a_failed_metric_again_with_no_fit(project):
    metric(project, "return os.stat('needed').st_size")
    project.run()
    shutil.rmtree(project.results / "fits")
    project.write("needed", "abc")
    assert not project.plan().pending("trial")
    assert project.run(retry="failed") == 0
    assert list(project.table().own) == [3] * ALL


def test_a_metric_that_writes_to_its_arguments_harms_no_other(project):
    metric(project, "dataset.scores[:] = 0", name="vandal")
    metric(project, "return abs(dataset.scores).sum()")
    project.run()
    assert (project.table().own > 0).all()


def test_two_studies_measure_their_shared_fits_each_in_its_way(project):
    project.config["studies"]["twin"] = project.study | {"metrics": ["cheap.py:doubled"]}
    metric(project, "return 7")
    assert project.run() == ALL
    shutil.rmtree(project.results / "fits")
    assert project.run() == 0
    assert "doubled" not in project.table() and "own" not in project.table(study="twin")


def test_warnings_and_diagnostics_reach_the_rows_and_their_rates_the_summary(project):
    project.methods["guess"] = {"estimator": "cheap.py:sampler"}
    project.study.update(methods=["guess"], replicates=6, grid={"n": 30, "q": 6, "k0": 1})
    project.run()
    rows, summary = project.table(), project.table("summary").set_index("metric").value
    assert set(rows.warnings.dropna()) == {'["=slow, very"]'}
    assert set(rows.diagnostics) == {'{"rhat":1.25}'}
    assert 0 < summary["converged"] == pytest.approx(np.mean(rows.fit_seed % 2))
    assert 0 < summary["warned"] == pytest.approx(1 - summary["converged"])
    columns = list(rows)
    assert columns.index("warned") > columns.index("k_true") > columns.index("versions")


def test_a_metric_of_ones_own_may_still_be_called_warnings(project):
    project.methods["guess"] = {"estimator": "cheap.py:sampler"}
    metric(project, "return len(estimate.warnings)", name="warnings_of")
    project.write(
        "warnings_of.py", "def warnings_of(e, d):\n    return {'warnings': len(e.warnings)}"
    )
    project.run()
    shutil.rmtree(project.results / "fits")
    assert project.run() == 0
    assert len(project.table("summary").query("metric == 'warnings'")) == 4


GENERATOR = """
import random
import numpy as np
from scipy import stats
from ordim import simulate
RNG = np.random.default_rng(0)
def own(*, seed, n):
    return simulate(n, 6, 1, seed=int({}))
"""


def generate_by(project, draw):
    project.write("own.py", GENERATOR.format(draw))
    project.study.update(generator="own.py:own", grid={"n": [30]}, replicates=3)
    project.run()
    return " ".join(read_json(project.results / "trial" / "study.json").get("doubts", []))


@pytest.mark.parametrize("draw", ["stats.randint.rvs(0, 10**9)", "random.getrandbits(30)"])
def test_a_generator_that_forgets_its_seed_still_gives_proper_replicates(project, draw):
    assert generate_by(project, draw) == ""
    first = project.table().data_digest
    assert first.nunique() == 3
    project.run(refit="all")
    assert project.table().data_digest.equals(first)


@pytest.mark.parametrize(
    ("draw", "doubt"),
    [
        ("RNG.integers(10**9)", "identical data"),
        ("np.random.default_rng().integers(10**9)", "different data in the same replicate"),
    ],
)
def test_randomness_that_cannot_be_seeded_is_reported(project, draw, doubt):
    assert doubt in generate_by(project, draw)
    assert doubt in problems(project.plan())[-2]


def test_an_estimate_is_never_measured_against_other_data(project):
    generate_by(project, "np.random.default_rng().integers(10**9)")
    project.study["metrics"] = ["cheap.py:doubled"]
    assert project.run() == 6


def test_a_warning_that_python_raises_in_a_fit_is_recorded_too(project):
    project.edit("    time.sleep(pause)", "    np.log(np.float64(seed > 10**9))")
    project.run()
    rows = project.table().query("method == 'guess'")
    assert list(rows.warned) == list(rows.fit_seed <= 10**9)
    assert set(rows.warned) == {0, 1}
