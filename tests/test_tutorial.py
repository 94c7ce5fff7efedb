"""docs/tutorial.md, run as it is printed."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import ordim
from ordim.study.files import TEMPLATE
from ordim.study.spec import plugins
from tests.study.project import execute

PAGE = (TEMPLATE / "docs" / "tutorial.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"Save as `(.*?)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL))


@pytest.fixture
def psych():
    probe = ["Rscript", "-e", "loadNamespace('psych')"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("needs R with psych")


def test_the_user_writes_under_60_lines():
    assert len(FILES) == 3
    assert sum(len(text.splitlines()) for text in FILES.values()) < 60


def test_it_goes_from_init_to_a_table_and_a_figure(tmp_path, psych):
    folder = tmp_path
    for program, *arguments in map(
        shlex.split, re.findall(r"\n\n?    ((?:ordim|cd|snakemake) .*)", PAGE)
    ):
        if program == "cd":
            folder /= arguments[0]
            for name, text in FILES.items():
                (folder / name).write_text(text, encoding="utf-8")
        else:
            execute([Path(sys.executable).with_name(program), *arguments], folder)
    for name in re.findall(r"\| `((?:results|figures)/.*?)`", PAGE):
        assert (folder / name).stat().st_size
    summary = pd.read_csv(folder / "results/speed/hurry/summary.csv")
    acc = summary.query("metric == 'acc'").set_index(["method", "share"])
    assert not summary.failures.any() and (acc.mcse <= 0.12).all()
    assert acc.replicates.max() > 8
    assert acc.value["horn", 0] > acc.value["horn", 0.1]
    table = (folder / "results/speed/tables/hurry.tex").read_text()
    assert all(words in table for words in ("(psych)", "Share in a hurry", "Traits too many"))
    report = (folder / "results/speed/report.md").read_text()
    assert "hurried answers for a trait" in report and "claim" not in report


def test_psychs_parallel_analysis_counts_clear_traits(psych):
    parallel = plugins.load(f"{TEMPLATE}/examples/parallel.R:parallel")
    for k in (1, 3):
        data = ordim.simulate(500, 15, k, seed=1, loadings=(0.8, 1.2), missing=0.05)
        assert parallel(data.responses, seed=1, shuffles=5).n_dimensions == k
