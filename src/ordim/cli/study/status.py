"""`ordim status`: the summaries so far of a run that may still be going."""

import argparse
import contextlib
import csv
from collections.abc import Iterator
from pathlib import Path

from ordim.study import overview
from ordim.study.files import write_text
from ordim.study.results.summaries import summarise
from ordim.study.run.collecting import replicates_table
from ordim.study.run.planning import Plan
from ordim.study.spec.checks import SUMMARISED
from ordim.study.spec.config import latest

SO_FAR = Path("logs/so_far")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", type=Path, help="a run's folder, such as results/paper")


def run(args: argparse.Namespace) -> None:
    results = args.results.absolute()
    with contextlib.chdir(results.parents[1]):  # a config's paths start there
        plan = Plan(latest(results), Path(*results.parts[-2:]))
        for study, entries in plan.studies.items():
            total, pending = len({entry.task.fit_id for entry in entries}), len(plan.pending(study))
            print(f"{study}: {total - pending:,} of {total:,} fits done.")
            if pending < total:
                folder = results / SO_FAR / study
                write_text(folder / "replicates.csv", replicates_table(plan, study))
                summarise(folder)
                print(overview.aligned(list(_lines(plan, study, folder)), left=2), end="\n\n")
        problems = overview.problems(plan)
    print(f"Means, with Monte Carlo standard errors. All metrics are in {args.results / SO_FAR}.")
    if any(map(plan.pending, plan.studies)):
        print("These are provisional: the fits that end first need not be like the rest.")
    print(*problems, sep="\n", end="\n" * bool(problems))


def _lines(plan: Plan, study: str, folder: Path) -> Iterator[list[str]]:
    axes = list(plan.studies[study][0].design)
    cells: dict[tuple[str, str], dict[str, dict[str, str]]] = {}
    with (folder / "summary.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            cell = " ".join(f"{axis}={row[axis]}" for axis in axes)
            cells.setdefault((cell, row["method"]), {})[row["metric"]] = row
    present = dict.fromkeys(metric for rows in cells.values() for metric in rows)
    wanted = {"acc", "gamma_rmse", "delta_b", *plan.config["studies"][study].get("target_mcse", {})}
    usual = {*SUMMARISED[""], "cpu_seconds"}
    shown = [metric for metric in present if metric in wanted or metric not in usual]
    yield ["cell", "method", "done", "failed", *shown]
    for place, rows in cells.items():
        done, failed = (rows["cpu_seconds"][name] for name in ("replicates", "failures"))
        yield [*place, done, failed, *(_entry(rows.get(metric), done) for metric in shown)]


def _entry(row: dict[str, str] | None, done: str) -> str:
    if not row or not row["value"]:
        return "-"
    error = f" ({float(row['mcse']):.3f})" if row["mcse"] else ""
    return f"{float(row['value']):.3f}{error}" + f" of {row['replicates']}" * (
        row["replicates"] != done
    )
