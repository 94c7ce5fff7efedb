import re
from collections import Counter

import pytest

from ordim.study.files import TEMPLATE
from ordim.study.run.planning import Plan
from ordim.study.spec.config import BASE, load, read, resolve
from ordim.study.spec.design import entries, study_methods

PAPER = read(TEMPLATE / BASE)


def recovery(**study):
    return {"studies": {"recovery": {"replicates": 1, "methods": ["coss"]} | study}}


def coss(**settings):
    return recovery() | {"methods": {"coss": settings}}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sed": 1}, "unknown key 'sed'. Did you mean 'seed'?"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"name": "../up"}, "name must be named with letters"),
        ({"studies": []}, "studies must be a mapping"),
        ({"studies": dict.fromkeys(PAPER["studies"])}, "every study is switched off"),
        ({"studies": {"recovry": None}}, "Did you mean 'recovery'?"),
        ({"studies": {"new": {"replicates": 1}}}, "studies.new: 'methods' is missing"),
        (recovery(replicats=3), "studies.recovery: unknown key 'replicats'"),
        (recovery(replicates=2.0), "studies.recovery.replicates must be a whole number"),
        (recovery(kind="table"), "studies.recovery.kind: unknown value 'table'"),
        (recovery(methods=["cos"]), "unknown method 'cos'. Did you mean 'coss'?"),
        (recovery(grid={"k0": [41]}), "studies.recovery.grid: k0 (41) must not exceed q (40)"),
        (recovery(grid={"n": [0]}), "grid: n must be a whole number of at least 1"),
        (recovery(grid={"n": []}), "studies.recovery.grid.n must list at least 1"),
        (recovery(grid={"n": [9, 9]}), "grid.n must list each value once"),
        (recovery(grid={"n": None}), "grid: 'n' is missing"),
        (recovery(grid={"corelation": [0.5]}), "Did you mean 'correlation'?"),
        (recovery(grid={"spike_variance": [-1]}), "spike_variance must be more than 0"),
        (recovery(random_cells=5), "random cells draw their own"),
        (recovery(generator="absent.py:f"), "generator: there is no Python file absent.py"),
        (recovery(metrics=["cheap.py:absent"]), "metrics: cheap.py has no function 'absent'"),
        (coss(iteration=10), "methods.coss: unknown setting 'iteration'"),
        (coss(burn_in=20_000), "burn_in (20000) must be less than iterations (20000)"),
        (coss(iterations=10), "coss.thin (10) keeps no draw"),
        (coss(iterations="many"), "coss.iterations must be a whole number"),
        (coss(seed=3), "coss.seed: every seed is derived"),
        (coss(threshold_bounds=[[0, 1]]), "threshold_bounds has 1 intervals"),
        (coss(estimator="gibs"), "Did you mean 'gibbs'?"),
        (coss(estimator="gibbs"), "'n_dimensions' is missing"),
        (coss(estimator="gibbs", n_dimensions=50), "n_dimensions (50) must not exceed q (40)"),
        (coss(estimator="cheap.py:seedless"), "must take a keyword argument `seed`"),
        (recovery() | {"methods": {"cos": {"thin": 1}}}, "methods.cos: 'estimator' is missing"),
        (recovery(depends=["absent.csv"]), "recovery.depends: there is no file absent.csv"),
        (coss(depends="a.R"), "methods.coss.depends must be a list"),
        (recovery(metrics=["interval"]), "Did you mean 'intervals'?"),
        (recovery(target_mcse={"ac": 0.1}), "unknown metric 'ac'. Did you mean 'acc'?"),
        (recovery(target_mcse={"cpu_seconds": 1}), "vary by machine"),
        (recovery(max_replicates=9), "needs a target_mcse"),
        (recovery(generator="random_cell", grid=None, fixed_items=True), "`item_seed`"),
        (recovery() | {"refit": "cos"}, "refit: unknown method 'cos'. Did you mean 'coss'?"),
        ({"studies": {"ipip": {"methods": ["gibbs"]}}}, "real answers have no known truth"),
        ({"studies": {"ipip": {"key": "no.csv", "methods": ["coss"]}}}, "studies.ipip.key"),
    ],
)
def test_bad_input_gets_one_short_line_that_names_the_key(project, overrides, message):
    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        Plan(resolve(PAPER, overrides))
    assert "\n" not in str(caught.value)
    assert len(str(caught.value)) < 250


@pytest.mark.parametrize("text", ["a: [1", "- 1", ""])
def test_a_file_that_is_no_config_is_refused(tmp_path, text):
    (tmp_path / "bad.yaml").write_text(text)
    with pytest.raises(ValueError, match=r"bad\.yaml"):
        load([tmp_path / "bad.yaml"])


def test_only_the_studies_that_a_file_describes_are_run():
    assert list(resolve(PAPER, recovery())["studies"]) == ["recovery"]
    others = resolve(PAPER, {"studies": {"ipip": None}})["studies"]
    assert others.keys() == PAPER["studies"].keys() - {"ipip"}


def test_a_grid_is_merged_axis_by_axis():
    grid = resolve(PAPER, recovery(grid={"n": 300}))["studies"]["recovery"]["grid"]
    assert grid == PAPER["studies"]["recovery"]["grid"] | {"n": [300]}


def test_a_whole_grid_takes_the_place_of_scenarios():
    study = {"grid": {"n": [50], "q": [8], "k0": [1]}, "methods": ["coss"], "replicates": 2}
    assert len(entries(resolve(PAPER, {"studies": {"stress": study}}), "stress")) == 2


def test_the_users_setting_wins_over_one_that_a_study_of_ours_makes():
    stress = {"studies": {"stress": {"methods": ["coss"]}}}
    assert study_methods(resolve(PAPER, stress), "stress")["coss"]["iterations"] == 3000
    config = resolve(PAPER, stress | {"methods": {"coss": {"iterations": 50}}})
    assert study_methods(config, "stress")["coss"]["iterations"] == 50


def test_numbers_that_arrive_as_text_are_numbers():
    config = resolve(PAPER, recovery(grid={"n": ["200"]}) | {"methods": {"coss": {"x": "5e-2"}}})
    assert config["studies"]["recovery"]["grid"]["n"] == [200]
    assert config["methods"]["coss"]["x"] == 0.05
    assert "ipip" not in resolve(PAPER, {"studies": {"ipip": "null"}})["studies"]


def test_the_bounds_of_the_truth_follow_the_generator():
    grid = {"n": [50], "q": [8], "k0": [1], "categories": [5, 3], "skew": [0, 1]}
    listed = entries(resolve(PAPER, recovery(grid=grid)), "recovery")
    assert [entry.task.settings.get("threshold_bounds") for entry in listed] == [
        [[-3, -1.5], [-1.5, 0], [0, 1.5], [1.5, 3]],
        None,
        [[-3, 0], [0, 3]],
        None,
    ]


def test_the_full_config_is_the_papers_design():
    config = resolve(PAPER, {})
    sizes = {"recovery": 36 * 25, "oracle_comparison": 12 * 25, "selection": 6 * 25}
    sizes |= {"stress": 24 * 25 + 300, "ipip": 25}
    for study, size in sizes.items():
        listed = entries(config, study)
        assert set(Counter(entry.label for entry in listed).values()) == {size}
        bounded = {entry.label for entry in listed if "threshold_bounds" in entry.task.settings}
        allowed = set() if study in ("stress", "ipip") else {"coss", "gibbs"}
        assert bounded == allowed & set(config["studies"][study]["methods"])


def test_the_quick_config_owes_nothing_to_the_full_one():
    quick = read(TEMPLATE / "config" / "quick.yaml")
    alone, merged = resolve({}, quick), resolve(PAPER, quick)
    assert alone["studies"].keys() == merged["studies"].keys()
    for study in alone["studies"]:
        keys = [[entry.task.fit_id for entry in entries(one, study)] for one in (alone, merged)]
        assert keys[0] == keys[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{n: [30], q: [6], k0: [1], n: [40]}", "'n' is given twice, on lines 3 and 3"),
        ("{n: [30], q: [6], k0: [1], dense: None}", "dense: YAML reads None as text"),
        ("{n: [30], q: [6], k0: [1], dense: flase}", "dense must be true or false"),
        ("\n      n: 30\n      k0: 1\n      q: 10:12", "q: 10:12 is not a number"),
    ],
)
def test_yaml_that_would_be_misread_is_refused(project, text, message):
    path = project.write("a.yaml", f"studies:\n  own:\n    grid: {text}\n    methods: [ekc]")
    with pytest.raises(ValueError, match=message):
        Plan(load([path]))


def test_yaml_numbers_mean_what_they_say_and_anchors_still_merge(project):
    text = "studies:\n  a: &a {grid: {n: [1e3, 050], q: 6, k0: 1, dense: no}, methods: [ekc]}\n"
    path = project.write("a.yaml", text + "  b: {<<: *a, methods: [map]}")
    study = Plan(load([path])).config["studies"]["b"]
    assert (repr(study["grid"]["n"]), study["grid"]["dense"]) == ("[1000, 50]", [False])
    assert study["methods"] == ["map"]


def test_titles_are_gathered_and_are_no_setting(project):
    before = [entry.task.fit_id for entry in project.plan().studies["trial"]]
    project.study["grid"]["n"] = {"values": [30, 40], "title": "Sample size"}
    project.study["metrics"] = [{"metric": "cheap.py:doubled", "title": "1e3"}]
    project.methods["guess"] |= {"title": "A guess", "resources": {"mem_mb": 900}}
    plan = project.plan()
    assert plan.config["studies"]["trial"]["titles"] == {"n": "Sample size", "doubled": "1e3"}
    assert [entry.task.fit_id for entry in plan.studies["trial"]] == before


def test_a_plugin_keeps_a_setting_of_its_own_called_title(project):
    project.write("own.py", "def named(responses, *, seed, title=0): ...")
    project.methods["guess"] = {"estimator": "own.py:named", "title": 3}
    assert project.plan().studies["trial"][0].task.settings == {"title": 3}
