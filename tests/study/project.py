"""A user's folder with a config and cheap plug-ins, run in this process or through Snakemake."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

from ordim.cli.main import main
from ordim.study import code
from ordim.study.files import TEMPLATE, write_json
from ordim.study.run.batch import run_batch
from ordim.study.run.collecting import collect
from ordim.study.run.planning import Plan
from ordim.study.spec import plugins
from ordim.study.spec.config import load


class Project:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        self.plugins = Path(shutil.copy(Path(__file__).with_name("cheap.py"), folder))
        self.results = folder / "results" / "mine"
        self.study = {
            "grid": {"n": [30, 40], "q": [6], "k0": [2]},
            "replicates": 2,
            "methods": ["guess", "margins"],
        }
        self.methods = {name: {"estimator": f"cheap.py:{name}"} for name in ("guess", "margins")}
        self.config = {
            "name": "mine",
            "seed": 1,
            "methods": self.methods,
            "studies": {"trial": self.study},
        }

    def save(self):
        path = self.folder / "mine.yaml"
        path.write_text(yaml.safe_dump(self.config, sort_keys=False))
        for module in (plugins, code):  # as a new process would find them
            for function in vars(module).values():
                if getattr(function, "__module__", "") == module.__name__:
                    getattr(function, "cache_clear", lambda: None)()
        return path

    def plan(self):
        return Plan(load([self.save()]))

    def run(self):
        """What the workflow does, short of drawing. Returns the number of fits made."""
        before, plan = self.calls(), self.plan()
        for batch in plan.batches(workers=2):
            run_batch(batch.tasks, plan.store, plan.config.get("time_limit"))
        plan = Plan(plan.config)
        for study in plan.studies:
            collect(plan, study)
        write_json(self.results / "config.json", plan.config)
        return self.calls() - before

    def command(self, *arguments):
        snakemake = [sys.executable, "-m", "snakemake", "--snakefile", TEMPLATE / "Snakefile"]
        return [*snakemake, *arguments, "--configfile", self.save()]

    def snakemake(self, *arguments, check=True):
        """Returns what it printed."""
        return execute(self.command(*arguments), self.folder, check)

    def ordim(self, *arguments):
        self.save()
        return main([str(argument) for argument in arguments])

    def edit(self, old, new):
        source = self.plugins.read_text()
        assert old in source
        self.plugins.write_text(source.replace(old, new))

    def calls(self):
        path = self.folder / "calls.txt"
        return len(path.read_text().splitlines()) if path.exists() else 0

    def table(self, name="replicates", study="trial"):
        return pd.read_csv(self.results / study / f"{name}.csv")

    def lines(self):
        return set((self.results / "trial" / "replicates.csv").read_text().splitlines())

    def untimed_summary(self):
        return self.table("summary").query("metric != 'cpu_seconds'")


def execute(command, folder, check=True):
    done = subprocess.run(
        command,
        cwd=folder,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
    )
    assert (done.returncode == 0) == check, done.stdout
    return done.stdout
