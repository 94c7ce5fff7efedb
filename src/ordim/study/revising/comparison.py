"""Runs the last listed code and the working tree side by side, and compares every result."""

import io
import os
import pickle
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ordim.methods import METHODS
from ordim.study.code import revisions
from ordim.study.files import TEMPLATE
from ordim.study.revising.trials import Trial, trials, unchecked_data
from ordim.study.spec.task import BENCHMARK, QUESTIONNAIRE

# An exported commit stays, so that its kernels are compiled only once.
EXPORTS = TEMPLATE / ".snakemake" / "ordim-revise"
_EXPORTED = ("src", "Snakefile", "workflow", "config", "profiles", "environment.yml")
_NUMBER = re.compile(r'\["Constant", \["value", "[\d.e+-]+"\]\]')
_UNLISTED = "from ordim.study.code.revisions import unlisted; print(*unlisted())"
_NEW_IN_TREE = re.compile(r"unexpected keyword argument|Unknown (method|setting)|Empty module name")


class Verdict(NamedTuple):
    revision: str  # that of the earlier code
    compared: int
    objection: str


def compare(components: list[str], against: str | None, allow_numbers: bool) -> dict[str, Verdict]:
    if not components:
        return {}
    # A plug-in reaches every estimator through the library.
    tried = [*components, *(METHODS if revisions.LIBRARY in components else ())]
    commit, earlier = _baseline(components, against)
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name, "files")).mkdir()
        listed = trials([c for c in dict.fromkeys(tried) if c in revisions.unlisted()], folder)
        print(
            f"Comparing {', '.join(components)} with commit {commit[:7]}, in {len(listed)} trials."
        )
        if {QUESTIONNAIRE, BENCHMARK} & {*components} and (absent := unchecked_data()):
            print(f"The data of {', '.join(absent)} are not here, so other files stand in.")
        sys.stdout.flush()
        (code, before), (now, after) = _run([earlier, TEMPLATE], components, listed, Path(name))
    verdicts = {}
    for name in components:
        judged = {name, *(METHODS if name == revisions.LIBRARY else ())}
        own = [one for one in zip(listed, before, after, strict=True) if one[0].component in judged]
        compared = sum(len(old) for _, old, _ in own if isinstance(old, dict))
        objections = [objection for one in own for objection in _differences(*one)]
        if name not in code or not compared:
            objections.append(f"Commit {commit[:7]} has nothing to compare it with.")
        elif not allow_numbers:
            objections += _changed_numbers(code[name][1], now[name][1])
        verdicts[name] = Verdict(code.get(name, [""])[0], compared, next(iter(objections), ""))
    return verdicts


def _differences(trial: Trial, before: Any, after: Any) -> Iterator[str]:
    """Each is a worker's results by name, or its error. The tree may add results and settings."""
    if isinstance(after, str):
        yield f"With {trial.label}, the working tree fails: {after}"
    elif isinstance(before, str):
        if not _NEW_IN_TREE.search(before):
            yield f"With {trial.label}, the earlier code fails: {before}"
    elif changed := [name for name in before if after.get(name) != before[name]]:
        yield f"With {trial.label}, these differ: {', '.join(n.strip('.') for n in changed[:4])}."


def _changed_numbers(before: Mapping[Any, str], after: Mapping[Any, str]) -> Iterator[str]:
    """A constant in a branch that no trial takes would pass unseen, so the code is read too."""
    gone = {_NUMBER.sub("", text) for text in set(before.values()) - set(after.values())}
    for (module, name), text in after.items():
        if text not in before.values() and _NUMBER.sub("", text) in gone:
            yield (
                f"A number has changed in {module} {name.partition('#')[0]}".rstrip()
                + ", perhaps where no trial goes. If it can alter no result, add --allow-numbers."
            )


def _baseline(components: list[str], against: str | None) -> tuple[str, Path]:
    if against:
        commit = _git("rev-parse", "--verify", "--end-of-options", f"{against}^{{commit}}")
        return commit.decode().strip(), _export(commit.decode().strip())
    listings = _git("log", "--format=%H", "--", str(revisions.LISTING)).decode().split()
    for candidate in dict.fromkeys([_git("rev-parse", "HEAD").decode().strip(), *listings]):
        tree = _export(candidate)
        asked = subprocess.run(
            [sys.executable, "-P", "-c", _UNLISTED], env=_environment(tree), capture_output=True
        )
        if not asked.returncode and not set(asked.stdout.decode().split()) & set(components):
            return candidate, tree
    raise ValueError("No commit has this code listed. Name the one that made the rows: --against.")


def _export(commit: str) -> Path:
    tree = EXPORTS / commit
    if not tree.is_dir():
        for stale in sorted(EXPORTS.glob("*"), key=os.path.getmtime)[:-2]:
            shutil.rmtree(stale)
        with tarfile.open(fileobj=io.BytesIO(_git("archive", commit, *_EXPORTED))) as archive:
            archive.extractall(partial := tree.with_suffix(".partial"), filter="data")
        partial.rename(tree)
    return tree


def _run(
    trees: list[Path], components: list[str], listed: list[Trial], folder: Path
) -> Iterator[tuple[dict[str, Any], list[Any]]]:
    asked = folder / "trials"
    asked.write_bytes(pickle.dumps((components, [(t.function, t.arguments) for t in listed])))
    worker = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), str(asked)]
    running = [
        subprocess.Popen([*worker, str(folder / str(i))], env=_environment(tree))
        for i, tree in enumerate(trees)
    ]
    codes = [process.wait() for process in running]
    for i, tree in enumerate(trees):
        if codes[i]:
            raise ValueError(f"The code in {tree} ended with exit code {codes[i]}.")
        origin, code, results = pickle.loads((folder / str(i)).read_bytes())
        if Path(origin).resolve().parents[2] != tree.resolve():
            raise ValueError(f"Python took ordim from {origin}, and not from {tree}.")
        yield code, results


def _environment(tree: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(tree / "src")}


def _git(*arguments: str) -> bytes:
    done = subprocess.run(["git", "-C", str(TEMPLATE), *arguments], capture_output=True)
    if done.returncode:
        raise ValueError(
            "ordim revise needs ordim's own git repository, for the earlier code. Git says: "
            + done.stderr.decode(errors="replace").strip()
        )
    return done.stdout
