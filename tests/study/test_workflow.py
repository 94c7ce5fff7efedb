"""The workflow itself, through Snakemake."""

import hashlib
import os
import random
import shutil
import signal
import subprocess
import sys
import time
import tomllib
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from threading import Thread

import pytest
import yaml

import ordim
from ordim.study.files import TEMPLATE, read_json
from tests.study.project import Project, execute


def test_a_run_ends_with_tables_and_an_edit_refits_only_what_it_touches(project):
    project.methods["broken"] = {"estimator": "cheap.py:broken", "how": "raise"}
    project.study["methods"].append("broken")
    printed = project.snakemake()
    assert project.calls() == 12
    assert "12 of 12 fits done, 4 failed.\n" in printed and "trial: 4 fits failed" in printed
    assert printed.splitlines()[-2].startswith("EVERY fit of broken in trial FAILED")
    assert "jobid" not in printed
    assert "jobid" in next(project.folder.glob(".snakemake/log/*")).read_text()
    table = project.results / "tables" / "trial.md"
    assert "margins" in table.read_text()
    assert (project.folder / "figures" / "mine" / "trial.png").exists()

    # What a fresh clone has: the tables, but neither the fits nor Snakemake's records.
    shutil.rmtree(project.folder / ".snakemake")
    shutil.rmtree(project.results / "fits")
    printed = project.snakemake()
    assert "Nothing to fit: all 12 fits" in printed
    assert "Nothing to be done" in printed and "EVERY fit of broken" in printed
    project.snakemake("--report", "report.html")
    assert (project.folder / "report.html").exists()
    for again in (["--config", "retry=failed"], ["--forceall"]):
        assert "4 of 12 fits to make" in project.snakemake("--dry-run", *again)

    before = project.table()
    project.methods["margins"]["scale"] = 2
    project.snakemake("results/mine/trial/summary.csv")
    assert project.calls() == 12 + 4
    assert project.table().query("method != 'margins'").equals(before.query("method != 'margins'"))
    assert "render" in project.snakemake("--dry-run")


def test_a_job_asks_for_the_memory_that_is_set_however_small_this_machine(project):
    printed = project.snakemake("fits", "--dry-run", "--set-resources", "fit:mem_mb=64000000")
    assert "A job asks for 64,000,000 MB" in printed
    assert "mem_mb=64000000" in printed


def test_snakemake_reads_a_config_file_as_strictly_as_ordim_does(project):
    command = project.command("--dry-run")
    with (project.folder / "mine.yaml").open("a") as file:
        file.write("seed: 2\n")
    assert "'seed' is given twice" in execute(command, project.folder, check=False)


def test_a_bad_config_stops_before_any_job_with_one_line(project):
    project.study["grid"]["k0"] = [7]
    lines = project.snakemake(check=False).splitlines()
    message = "ordim: studies.trial.grid: k0 (7) must not exceed q (6): every trait needs an item."
    assert [line for line in lines if "profile" not in line] == [message]
    assert not project.results.exists()


def test_the_workflow_passes_snakemakes_lint(project):
    assert "good condition" in project.snakemake("--lint")


def test_init_lays_out_a_folder_that_plans_and_overwrites_nothing(project, capsys):
    folder = project.folder / "my studies"
    assert project.ordim("init", folder) == 0
    assert "24 of 24 fits" in execute([sys.executable, "-m", "snakemake", "--dry-run"], folder)
    (folder / "config" / "config.yaml").write_text("name: edited")
    assert project.ordim("init", folder) == 2
    assert "exists already" in capsys.readouterr().err
    (folder / "Snakefile").write_text("mine")
    assert project.ordim("init", "--update", folder) == 0
    assert (folder / "workflow.previous" / "Snakefile").read_text() == "mine"
    assert (folder / "Snakefile").read_text() == (TEMPLATE / "Snakefile").read_text()
    assert (folder / "config" / "config.yaml").read_text() == "name: edited"


def test_the_conda_environment_names_every_dependency():
    needed = tomllib.loads((TEMPLATE / "pyproject.toml").read_text())["project"]["dependencies"]
    *conda, pip = yaml.safe_load((TEMPLATE / "environment.yml").read_text())["dependencies"]
    assert set(needed) <= {name.replace("-base", "") for name in [*conda, *pip["pip"]]}


@pytest.fixture
def served(tmp_path_factory):
    """A questionnaire on a loopback server, as a study's `download`."""
    folder = tmp_path_factory.mktemp("served")
    file = folder / "answers.csv"
    ordim.simulate(60, 6, 1, seed=1).responses.to_frame().astype(int).to_csv(file, index=False)
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)
    ) as server:
        Thread(target=server.serve_forever).start()
        url = f"http://127.0.0.1:{server.server_port}/{file.name}"
        yield {"url": url, "sha256": hashlib.sha256(file.read_bytes()).hexdigest()}
        server.shutdown()


@pytest.mark.slow
def test_a_questionnaire_is_left_out_until_it_can_be_downloaded(project, served):
    real = {"kind": "questionnaire", "data": "data/a.csv", "replicates": 3, "methods": ["guess"]}
    project.config["studies"]["real"] = real
    real["download"] = served | {"url": served["url"] + ".absent"}
    assert "The real study was left out" in project.snakemake()
    assert list(read_json(project.results / "config.json")["studies"]) == ["trial"]

    real["download"] = served
    project.snakemake("--dry-run")
    assert not (project.folder / "data" / "a.csv").exists()
    project.snakemake()
    assert list(project.table(study="real").status) == ["ok"] * 3
    assert (project.results / "tables" / "real.md").exists()


def test_finished_runs_on_a_questionnaire_need_no_data(project):
    file = project.folder / "a.csv"
    ordim.simulate(60, 6, 1, seed=1).responses.to_frame().astype(int).to_csv(file, index=False)
    real = {"kind": "questionnaire", "data": file.name, "replicates": 3, "methods": ["guess"]}
    project.config["studies"] = {"real": real}
    assert project.run() == 3
    rows = project.table(study="real")
    assert (rows.data_seed.nunique(), rows.fit_seed.nunique()) == (1, 3)
    file.write_text(file.read_text().replace("3", "2", 3))
    assert len(project.plan().pending("real")) == 3
    file.unlink()
    assert not project.plan().pending("real")
    real["replicates"] = 4
    assert project.plan().lacks_data("real")


@pytest.mark.slow
def test_a_run_killed_five_times_ends_like_an_undisturbed_one_on_one_core(tmp_path):
    calm, troubled = Project(tmp_path / "calm"), Project(tmp_path / "troubled")
    for project in (calm, troubled):
        project.methods["guess"]["pause"] = 0.5
        project.study.update(replicates=8, target_mcse={"acc": 0.11}, max_replicates=30)
    calm.snakemake("summaries", "--cores", "1")
    moments = random.Random(1)
    for _ in range(5):
        command, target = troubled.command("--cores", "2"), troubled.calls() + moments.randint(0, 9)
        run = subprocess.Popen(command, cwd=troubled.folder, start_new_session=True)
        while troubled.calls() < target and run.poll() is None:
            time.sleep(0.05)
        time.sleep(moments.random())
        os.killpg(run.pid, signal.SIGKILL)
        assert run.wait() == -signal.SIGKILL
    troubled.snakemake("--cores", "2")
    assert troubled.untimed_summary().equals(calm.untimed_summary())
    assert calm.calls() <= troubled.calls() <= calm.calls() + 5 * 2  # those that were under way


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_fits_and_runs_a_new_study(tmp_path, source):
    uv = shutil.which("uv", path=os.path.dirname(sys.executable)) or shutil.which("uv")
    if not uv:
        pytest.skip("needs uv")
    package = f"git+{TEMPLATE.as_uri()}"
    if source == "wheel":
        execute([uv, "build", "--out-dir", tmp_path, TEMPLATE], tmp_path)
        package = next(tmp_path.glob("*.whl"))
    programs = tmp_path / "env" / "bin"
    execute([uv, "venv", "--python", sys.executable, "env"], tmp_path)
    execute([uv, "pip", "install", "--python", programs / "python", package], tmp_path)
    answers = ordim.simulate(300, 12, 2, seed=1).responses.to_frame().astype(int)
    answers.to_csv(tmp_path / "answers.csv", index=False)
    execute([programs / "ordim", "fit", "answers.csv", "--out", "fit", "--seed", "1"], tmp_path)
    assert (tmp_path / "fit" / "report.html").exists()
    execute([programs / "ordim", "init", "new study"], tmp_path)
    execute([programs / "snakemake", "--cores", "2"], tmp_path / "new study")
    results = tmp_path / "new study" / "results" / "mine"
    assert read_json(results / "recovery" / "study.json")["failures"] == 0
    assert (results / "tables" / "recovery.tex").exists()
