"""What a run cost, where it ran, and which of its fits failed."""

from collections.abc import Sequence

import pandas as pd

from ordim.report.studies.exhibits.labels import counted, number
from ordim.report.studies.exhibits.page import Part, Section
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Study

LISTED_FAILURES = 30


def accounts(studies: Sequence[Study]) -> Section:
    columns = ["method", "key", "status", "error", "fit_cpu_seconds", "cpu", "versions"]
    rows = pd.concat(study.rows[columns].assign(study=study.name) for study in studies)
    costs = Table(
        "Fits and CPU time.",
        stub_columns("Study") + [Column(name) for name in ("Fits", "Failed", "CPU-hours")],
        [
            Block("", [_cost(study.name, study.rows) for study in studies]),
            Block("", [_cost("All", rows)]),
        ],
        notes=["A fit that serves several criteria or several studies is counted once."],
    )
    parts: list[Part] = [costs]
    failed = rows[rows["status"] != "ok"]
    parts.append(_failures(failed) if len(failed) else "No fit failed.")
    machines = rows[["cpu", "versions"]].dropna().drop_duplicates().to_numpy()
    parts += [f"Run on {cpu}, with {versions}." for cpu, versions in machines]
    return Section("Cost and failures", parts)


def _cost(name: str, rows: pd.DataFrame) -> list[str]:
    fits, failed = rows.drop_duplicates("key"), rows.loc[rows["status"] != "ok", "key"].nunique()
    return [name, f"{len(fits):,}", f"{failed:,}", number(fits["fit_cpu_seconds"].sum() / 3600)]


def _failures(failed: pd.DataFrame) -> Table:
    causes = failed.groupby(["study", "method", "status", "error"], sort=False, dropna=False).size()
    rows = [[*map(str, cause), str(count)] for cause, count in causes.items()]
    notes = ["Each study's replicates.csv names them, and ordim replay runs one again."]
    if len(rows) > LISTED_FAILURES:
        notes.insert(0, f"{counted(len(rows) - LISTED_FAILURES, 'more cause')} not shown.")
    columns = [*stub_columns("Study", "Method", "Status", "Message"), Column("Fits")]
    blocks = [Block("", rows[:LISTED_FAILURES])]
    return Table("Why fits failed.", columns, blocks, notes=notes, prose=True)
