"""What a run cost, where it ran, and what failed or warned."""

import json
import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from ordim.report.studies.exhibits.labels import counted, number
from ordim.report.studies.exhibits.page import Part, Section
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Study

LISTED_FAILURES = 30
LISTED_WARNINGS = 10

Causes = Counter[tuple[str, ...]]


def accounts(studies: Sequence[Study]) -> Section:
    columns = ["key", "status", "fit_cpu_seconds", "cpu", "versions"]
    rows = pd.concat(study.rows[columns] for study in studies)
    costs = Table(
        "Fits and CPU time.",
        stub_columns("Study") + [Column(name) for name in ("Fits", "Failed", "CPU-hours")],
        [
            Block("", [_cost(study.title, study.rows) for study in studies]),
            Block("", [_cost("All", rows)]),
        ],
        notes=["A fit that serves several criteria or several studies is counted once."],
    )
    parts: list[Part] = [costs]
    failed, unmeasured = Causes(), Causes()
    for study in studies:
        causes = study.rows.loc[study.rows["status"] != "ok", ["method", "status", "error"]]
        for method, *cause in causes.fillna("").to_numpy():
            failed[study.title, study.method_name(method), *cause] += 1
        for (method, *cause), count in study.metric_errors.items():
            unmeasured[study.title, study.method_name(method), *cause] += count
    if failed:
        note = "Each study's replicates.csv names them, and ordim replay runs one again."
        parts.append(_causes("Why fits failed.", ["Status", "Message"], failed, note))
    else:
        parts.append("No fit failed.")
    if unmeasured:
        note = "These fits count in every other metric."
        parts.append(_causes("Why metrics failed.", ["Metric", "Message"], unmeasured, note))
    if warned := _warnings(studies):
        note = "Of warnings that differ only in their numbers, the first is shown."
        parts.append(_causes("The commonest warnings.", ["Warning"], warned, note, LISTED_WARNINGS))
    machines = rows[["cpu", "versions"]].dropna().drop_duplicates().to_numpy()
    parts += [f"Run on {cpu}, with {versions}." for cpu, versions in machines]
    return Section("Cost and failures", parts)


def _cost(name: str, rows: pd.DataFrame) -> list[str]:
    fits, failed = rows.drop_duplicates("key"), rows.loc[rows["status"] != "ok", "key"].nunique()
    return [name, f"{len(fits):,}", f"{failed:,}", number(fits["fit_cpu_seconds"].sum() / 3600)]


def _warnings(studies: Sequence[Study]) -> Causes:
    warned, first = Causes(), dict[tuple[str, ...], str]()
    for study in studies:
        for method, text in study.rows.reindex(columns=["method", "warnings"]).dropna().to_numpy():
            source = study.title, study.method_name(method)
            # In older rows, a user's metric may have this name.
            for warning in dict.fromkeys(json.loads(text) if text.startswith("[") else []):
                kind = *source, re.sub(r"\d[\d.,]*", "0", warning)
                warned[*source, first.setdefault(kind, warning)] += 1
    return warned


def _causes(
    caption: str, headings: list[str], causes: Causes, note: str, limit: int = LISTED_FAILURES
) -> Table:
    rows = [[*map(str, cause), f"{count:,}"] for cause, count in causes.most_common(limit)]
    notes = [f"{counted(len(causes) - limit, 'rarer one')} not shown."] * (len(causes) > limit)
    columns = [*stub_columns("Study", "Method", *headings), Column("Fits")]
    return Table(caption, columns, [Block("", rows)], notes=[*notes, note], prose=True)
