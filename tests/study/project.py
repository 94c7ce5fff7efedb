"""A user's folder with a config and cheap plug-ins, run in this process or through Snakemake."""

import os
import shutil
import subprocess
import sys
import textwrap
from importlib import invalidate_caches
from pathlib import Path

import pandas as pd
import yaml

from ordim.cli.main import main
from ordim.study.code import revisions, sources
from ordim.study.files import TEMPLATE, write_json
from ordim.study.run.batch import Job, run_batch
from ordim.study.run.batching import batches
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
        forget(self.folder)
        return path

    def plan(self, **values):
        return Plan(load([self.save()], values))

    def run(self, **values):
        """What the workflow does, short of drawing. Returns the number of fits made."""
        before, plan = self.calls(), self.plan(**values)
        plan.discard()
        limits = plan.config.get("time_limit"), plan.config.get("keep", "estimates")
        while listed := batches(plan := Plan(plan.config), workers=2):
            for batch in listed:
                stored = {task.fit_id: plan.stored(task) for task in batch.tasks}
                list(run_batch(Job(plan.results, batch.tasks, *limits, stored)))
        for study in plan.studies:
            collect(plan, study)
        write_json(plan.results / "config.json", plan.config)
        return self.calls() - before

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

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


def forget(folder):
    """Leave the plug-ins as a new process would find them. Ordim's own digests are kept."""
    for function in vars(plugins).values():
        getattr(function, "cache_clear", lambda: None)()
    specs = {name: getattr(module, "__spec__", None) for name, module in list(sys.modules.items())}
    for name in [name for name, spec in specs.items() if str(folder) in repr(spec)]:
        del sys.modules[name]
    sys.path[:] = [place for place in sys.path if not place.startswith(str(folder))]
    invalidate_caches()
    for function in sources._caches:
        if function is not revisions.code_digest:
            function.cache_clear()
    sources._stamps.clear()


def execute(command, folder, check=True, **environment):
    done = subprocess.run(
        command,
        cwd=folder,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"OMP_NUM_THREADS": "1"} | environment,
    )
    assert (done.returncode == 0) == check, done.stdout
    return done.stdout
