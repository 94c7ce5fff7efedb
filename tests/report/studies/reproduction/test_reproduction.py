import math

import numpy as np
import pytest
from scipy.stats import hypergeom

from ordim.report.studies.reproduction import ipip, numbers
from ordim.report.studies.reproduction.claims import CLAIMS
from ordim.report.studies.reproduction.matching import Design, Matched, fisher, published
from ordim.report.studies.reproduction.verdicts import Check, judge, verdict
from ordim.report.studies.results import load_studies
from tests.report.studies.as_published import SPREAD, add_ipip, add_table
from tests.report.studies.invented import add_study

HARDEST = {"n": [200], "q": [40], "k0": [4]}


def matched(folder):
    return Matched(load_studies(folder))


def verdicts(run, source):
    return [judge(claim, run)[0] for claim in CLAIMS[source]]


def test_the_papers_own_numbers_pass_every_yardstick_and_claim(tmp_path):
    add_table(tmp_path, "recovery")
    add_table(tmp_path, "oracle_comparison")
    add_ipip(tmp_path)
    run = matched(tmp_path)
    compared = numbers.compare(run)
    assert len(compared) == len(published("recovery")) + len(published("oracle_comparison"))
    assert compared.query("metric != 'mab'")["z"].abs().max() < 1e-6
    assert numbers.disagreements(compared) is None
    assert {row[-1] for row in numbers.yardsticks(run, compared).blocks[0].rows} == {"met"}
    assert set(verdicts(run, "Table 1") + verdicts(run, "The IPIP-NEO")) == {"reproduced"}
    assert verdicts(run, "Table 2") == ["reproduced"] * 4
    assert set(verdicts(run, "Figure 1")) == {"not tested", "cannot be tested"}
    assert ipip.agreement(ipip.primary_loadings(run.ipip, "coss"))["shared"].tolist() == [5] * 5


def test_worse_numbers_miss_and_are_listed(tmp_path):
    add_table(tmp_path, "recovery", scale=1.2, missed=10, grid={"k0": [2], "n": [200]})
    run = matched(tmp_path)
    compared = numbers.compare(run)
    table = numbers.yardsticks(run, compared)
    assert [(row[1], row[-1]) for row in table.blocks[0].rows] == [
        ("0 of 12", "missed"),
        ("0 of 4", "missed"),
    ]
    assert len(numbers.disagreements(compared).blocks[0].rows) == 16
    assert verdicts(run, "Table 1")[3:5] == ["not reproduced", "not tested"]


def test_a_difference_counts_the_error_of_both_studies(tmp_path):
    add_table(tmp_path, "recovery", scale=1.1, missed=-1, grid=HARDEST)
    z = numbers.compare(matched(tmp_path)).set_index("metric")["z"]
    assert z["delta_z"] == pytest.approx(0.1487 / (SPREAD.std(ddof=1) * math.sqrt(2 / 25)), 0.01)
    assert z["acc"] == pytest.approx((5 / 25 - 4 / 25) / math.sqrt(0.18 * 0.82 * 2 / 25))


def test_fishers_test_sums_the_less_likely_tables():
    chances = hypergeom(45, 14, 20).pmf(np.arange(15))
    assert fisher(10, 20, 4 / 25) == pytest.approx(chances[chances <= chances[10]].sum())


def test_only_cells_of_the_papers_design_are_compared(tmp_path):
    grid = {"n": [200, 300], "q": [40], "k0": [4], "skew": [1, 0], "spike_variance": [0.05, 0.1]}
    add_table(tmp_path, "recovery", grid=grid)
    cells = matched(tmp_path).series("recovery", "coss").cells
    assert list(cells) == [Design(200, 40, 4)]
    assert cells[Design(200, 40, 4)][3:] == (("skew", "0"), ("spike_variance", "0.05"))


def test_a_smaller_run_says_so(tmp_path):
    add_table(tmp_path, "recovery")
    assert matched(tmp_path).departures() == []
    add_study(tmp_path, "recovery", "recovery", HARDEST, {"coss": {"iterations": 600}})
    (said,) = matched(tmp_path).departures()
    assert all(word in said for word in ("replicates: 4", "iterations: 600", "cells: 1 "))


def test_a_three_dimensional_ipip_fails_its_claims(tmp_path):
    add_ipip(tmp_path, dimensions=3)
    found = verdicts(matched(tmp_path), "The IPIP-NEO")
    assert found == ["not reproduced"] * 2 + ["partly reproduced"] * 4


@pytest.mark.parametrize("as_told", [True, False])
def test_the_claims_of_figure_1_follow_the_choices(tmp_path, as_told):
    # Each method's miss, and in how many of ten replicates it makes it at n = 500 and n = 1000.
    told = {"coss": (0, 0, 0), "aic": (1, 2, 0), "bic": (-1, 9, 4), "dic": (4, 10, 10)}
    told |= {"waic": (1, 6, 2), "cv": (4, 10, 10), "cv_1se": (1, 4, 1)}
    otherwise = dict.fromkeys(told, (0, 0, 0)) | {"coss": (1, 9, 9), "aic": (1, 5, 5)}

    def measure(method, cell, replicate):
        miss, few, many = (told if as_told else otherwise)[method]
        wrong = replicate <= (few if cell["n"] == 500 else many)
        seconds = 1 if as_told and method == "coss" else 5
        return {"k_true": 3, "k_hat": 3 + miss * wrong, "cpu_seconds": seconds}

    grid = {"n": [500, 1000], "q": [40], "k0": [3]}
    methods = {m: {"iterations": 500, "fold_iterations": 500} for m in told}
    add_study(tmp_path, "selection", "selection", grid, methods, measure, 10)
    expected = "reproduced" if as_told else "not reproduced"
    found = verdicts(matched(tmp_path), "Figure 1")
    assert found == [*[expected] * 9, *["cannot be tested"] * 2, expected]


def claim_on(word):
    (claim,) = (c for claims in CLAIMS.values() for c in claims if word in c.statement)
    return claim


def test_costs_are_compared_at_equal_lengths_and_on_one_processor(tmp_path):
    def measure(method, cell, replicate):
        moved = method != "coss" and cell["n"] == 1000
        return {"k_true": 3, "k_hat": 3, "cpu": "a slower CPU" if moved else "a CPU"}

    grid = {"n": [500, 1000], "q": [40], "k0": [3]}
    criteria = {"estimator": "criteria", "iterations": 2000}
    methods = {
        "coss": {},
        "aic": criteria,
        "cv": criteria,
        "bic": criteria | {"iterations": 20_000},
    }
    add_study(tmp_path, "selection", "selection", grid, methods, measure)
    checks = claim_on("costs").checks(matched(tmp_path))
    assert [(check.holds, check.evidence.partition(", from")[0]) for check in checks] == [
        (True, "(500, 40, 3) AIC 10.0 times"),
        (False, "(500, 40, 3) BIC 1.0 times"),
        (True, "(500, 40, 3) CV 40.0 times"),
    ]


@pytest.mark.parametrize(("under", "expected"), [(0, "reproduced"), (6, "not reproduced")])
def test_a_lean_is_judged_by_the_direction_of_the_misses(tmp_path, under, expected):
    def measure(method, cell, replicate):
        miss = (replicate <= 9) - (replicate > 25 - under)
        return {"k_true": 3, "k_hat": 3 + miss * (cell["q"] == 40)}

    grid = {"n": [500], "q": [40, 60, 80], "k0": [3]}
    add_study(tmp_path, "selection", "selection", grid, {"waic": {}}, measure, 25)
    found, evidence = judge(claim_on("WAIC leans"), matched(tmp_path))
    assert found == expected and f"too many in 9 of 75 and too few in {under}" in evidence


def test_mhrm_has_one_claim_and_the_probit_fit_stands_beside_it(tmp_path):
    def measure(method, cell, replicate):
        errors = {"coss": 0.1, "mhrm": 0.2, "mhrm_probit": 0.125}
        return {"k_true": 2, "k_hat": 2, "gamma_rmse": errors[method]}

    grid, methods = {"n": [400], "q": [40], "k0": [2]}, {"coss": {}, "mhrm": {}, "mhrm_probit": {}}
    add_study(tmp_path, "oracle_comparison", "comparison", grid, methods, measure)
    found, evidence = judge(claim_on("MH-RM"), matched(tmp_path))
    assert found == "reproduced" and "the ratio is 0.80" in evidence


@pytest.mark.parametrize(
    ("held", "expected"),
    [(9, "reproduced"), (8, "partly reproduced"), (5, "partly reproduced"), (4, "not reproduced")],
)
def test_the_rule_of_verdicts(held, expected):
    assert verdict([Check(i < held, "") for i in range(10)]) == expected
