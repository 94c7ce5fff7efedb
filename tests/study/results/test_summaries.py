import shutil

import numpy as np
import pandas as pd
import pytest
from llvmlite.binding import get_host_cpu_name
from scipy import stats

import ordim
from ordim.study.files import TEMPLATE
from ordim.study.spec.config import read


def test_means_errors_and_paired_differences_match_scipy(project):
    project.methods["wider"] = {"estimator": "cheap.py:margins", "scale": 1.1}
    project.study.update(methods=["margins", "wider"], replicates=6)
    project.run()
    rows = project.table().query("n == 40").pivot(index="replicate", columns="method")
    errors = rows.gamma_rmse
    cell = "n == 40 and metric == 'gamma_rmse' and method == 'wider'"
    summary = project.table("summary").query(cell).squeeze()
    assert [summary.value, summary.mcse] == pytest.approx(
        [errors.wider.mean(), stats.sem(errors.wider)]
    )
    difference = project.table("differences").query(cell).squeeze()
    assert (difference.baseline, difference.replicates) == ("margins", 6)
    t = difference.value / difference.mcse
    assert t == pytest.approx(stats.ttest_rel(errors.wider, errors.margins).statistic)
    assert t != pytest.approx(stats.ttest_ind(errors.wider, errors.margins).statistic)
    assert rows.data_seed.wider.equals(rows.data_seed.margins)


def test_choices_are_counted_as_right_under_or_over(project):
    project.study.update(methods=["guess"], replicates=8)
    project.run()
    chosen = project.table().query("n == 30").k_hat
    summary = project.table("summary").query("n == 30").set_index("metric").value
    assert list(summary[["under", "acc", "over"]]) == [np.mean(chosen == k) for k in (1, 2, 3)]
    counts = project.table("frequencies").query("n == 30").set_index("n_dimensions")["count"]
    assert counts.to_dict() == chosen.value_counts().to_dict()


def test_a_rows_seed_gives_its_data_back(project):
    project.run()
    row = project.table().query("method == 'margins'").iloc[-1]
    data = ordim.simulate(row.n, row.q, row.k0, seed=row.data_seed)
    shares = data.responses.counts().cumsum(axis=1)[:, :-1] / row.n
    assert row.gamma_bias == pytest.approx(np.mean(6 * (shares - 0.5) - data.thresholds))


def test_a_row_names_its_processors_generation(project):
    project.run()
    (processor,) = set(project.table().cpu)
    assert processor.endswith(f" ({get_host_cpu_name()})")


def test_summaries_are_rebuilt_byte_for_byte_from_the_rows(project):
    project.study["grid"] |= {"loadings": [[0.3, 0.6]], "top": [None, 2], "dense": [True]}
    project.run()
    names = ("summary.csv", "frequencies.csv", "differences.csv")
    before = {path: path.read_bytes() for path in (project.results / "trial" / n for n in names)}
    shutil.rmtree(project.results / "fits")
    for path in before:
        path.unlink()
    assert project.ordim("job", "summarise", project.results) == 0
    assert {path: path.read_bytes() for path in before} == before
    assert b'guess,30,6,2,"[0.3, 0.6]",null,true,acc' in next(iter(before.values()))


def test_an_oracle_is_told_each_random_cells_dimension(project):
    project.methods["told"] = {"estimator": "cheap.py:told", "n_dimensions": "truth"}
    scenarios = [{"name": "none", "n": 30, "q": 6, "k0": 0}]
    project.study.update(grid={}, scenarios=scenarios, random_cells=5, methods=["told"])
    project.run()
    rows = project.table()
    assert list(rows.scenario) == ["none"] * 2 + ["random"] * 5
    assert rows.k_true.nunique() > 2
    assert rows.k_hat.equals(rows.k_true)


def test_a_generator_and_a_metric_of_ones_own(project):
    project.study.update(generator="cheap.py:square", grid={"side": [5, 7]})
    project.study.update(metrics=["cheap.py:doubled"], methods=["margins"])
    project.run()
    assert list(project.table().n_items) == [5, 5, 7, 7]
    assert list(project.table("summary").query("metric == 'doubled'").value) == [4, 4]


def test_two_methods_with_the_same_rules_are_kept_apart(project):
    project.methods |= {label: {"estimator": "cheap.py:two_rules"} for label in "ab"}
    project.study.update(methods=["a", "b"], replicates=1)
    project.run()
    assert list(project.table().method[:4]) == ["a.low", "a.high", "b.low", "b.high"]


def test_the_worked_example_shows_that_kaisers_rule_keeps_too_many(project):
    shutil.copytree(TEMPLATE / "examples", "examples")
    project.config = read(TEMPLATE / "examples" / "plugins.yaml")
    project.config["studies"]["careless"]["replicates"] = 3
    project.run()
    summary = pd.read_csv("results/careless/careless/summary.csv").query("metric == 'surplus'")
    surplus = summary.set_index(["method", "careless_share"]).value
    assert surplus["kaiser", 0] > 1
    assert surplus["parallel_pearson", 0] == 0
