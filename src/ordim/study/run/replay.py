"""Finds the task behind a row of replicates.csv."""

from dataclasses import dataclass, replace
from pathlib import Path

from ordim.study.files import read_json
from ordim.study.results.rows import LATER, Row, read_lines, without_design
from ordim.study.spec.config import Config
from ordim.study.spec.design import cells
from ordim.study.spec.task import Task

_MAY_VARY = {"key", "cpu_seconds", "fit_cpu_seconds", "cpu", "versions", "peak_mb", "metric_ids"}


@dataclass(frozen=True)
class Replicate:
    description: str
    task: Task
    rows: list[Row]


def find_replicate(results: Path, config: Config, terms: list[str]) -> Replicate:
    """Each term is `column=value`, or else a fit ID."""
    wanted = {name or "key": value for name, _, value in (term.rpartition("=") for term in terms)}
    lines = [
        {"study": study} | line
        for study in config["studies"]
        for line in read_lines(results / study / "replicates.csv")
    ]
    matches = [line for line in lines if wanted.items() <= line.items()]
    keys = {line["key"] for line in matches}
    if len(keys) != 1:
        raise ValueError(
            f"{len(keys)} fits in {results} match {' '.join(terms)}. Give one fit's ID, the key "
            "in replicates.csv, or its study, method, cell and replicate as column=value."
        )
    line = matches[0]
    study = line["study"]
    rules = read_json(results / study / "study.json").get("rules", {})
    tasks = [
        replace(entry.task, replicate=int(line["replicate"]))
        for cell in cells(config, study)
        for entry in cell.first
        if line["method"] in rules.get(entry.label, []) and entry.design.items() <= line.items()
    ]
    if not tasks:
        raise ValueError(f"The last run in {results} did not finish. Finish it, and replay then.")
    place = list(line)[: list(line).index("key")]
    rows = {row["rule"]: without_design(row) for row in lines if row["key"] in keys}
    description = " ".join(f"{name}={line[name]}" for name in place)
    return Replicate(description, tasks[0], list(rows.values()))


def differences(recorded: list[Row], replayed: list[Row]) -> list[str]:
    if len(recorded) != len(replayed):
        return [f"{len(recorded)} rows were recorded, and the replay made {len(replayed)}."]
    return [
        f"{name}: recorded {old.get(name, '-')[:60]}, now {new.get(name, '-')[:60]}"
        for old, new in zip(recorded, replayed, strict=True)
        for name in old | new
        if name not in _MAY_VARY and old.get(name) != new.get(name)
        if name not in LATER or "data_digest" in old  # format 1 did not record them
    ]
