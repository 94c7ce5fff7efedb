"""Gathers a study's rows into replicates.csv, and describes them in study.json."""

import csv
import io
from collections import Counter
from typing import Any

from ordim.study.code.reach import Reach
from ordim.study.code.reach import entry as code_of
from ordim.study.files import read_json, write_json, write_text
from ordim.study.results.rows import BOOKKEEPING, LATER, MEASURED, RECORD, Row
from ordim.study.run.doubts import doubts
from ordim.study.run.planning import Plan
from ordim.study.spec.config import is_real
from ordim.study.spec.design import HELD_OUT, study_methods
from ordim.study.spec.task import TRUTH

FILES = ("replicates.csv", "summary.csv", "frequencies.csv", "differences.csv", "study.json")


def collect(plan: Plan, study: str) -> None:
    """Write all of a study's files. study.json vouches for the others, and so comes last."""
    from ordim.study.results.summaries import summarise

    if plan.pending(study):
        raise ValueError(missing_fits(plan, study))
    folder, table = plan.results / study, replicates_table(plan, study)
    plan.store.rescue(
        folder / "replicates.csv", {entry.task.fit_id for entry in plan.studies[study]}
    )
    write_text(folder / "replicates.csv", table)
    summarise(folder)
    write_json(folder / "study.json", _description(plan, study, table))


def missing_fits(plan: Plan, study: str) -> str:
    return (
        f"{len(plan.pending(study))} fits of {study} have no file in {plan.results / 'fits'}. If a "
        "shared disk is slow to show them, raise --latency-wait. Run the same command again."
    )


def is_current(plan: Plan, study: str) -> bool:
    """Whether `collect` would write what is there already. Times of files play no part."""
    folder = plan.results / study
    if plan.pending(study) or not all((folder / name).is_file() for name in FILES):
        return False
    table = replicates_table(plan, study)
    same_rows = (folder / "replicates.csv").read_text(encoding="utf-8") == table
    return same_rows and read_json(folder / "study.json") == _description(plan, study, table)


def replicates_table(plan: Plan, study: str) -> str:
    names, axes = _method_names(plan, study), list(plan.studies[study][0].design)
    lines = []
    for entry in plan.studies[study]:
        rows, rules = plan.rows(entry.task), names[entry.label]
        for row in rows:
            # A fit that failed as a whole has one row, which counts against each of its rules.
            for name in [rules[rule]] if (rule := row.get("rule", "")) in rules else rules.values():
                record = {MEASURED + key if key in axes else key: text for key, text in row.items()}
                place = {"method": name, **entry.design, "replicate": entry.task.replicate}
                lines.append(place | record)
    record_columns = [MEASURED + key if key in axes else key for key in RECORD]
    columns = ["method", *axes, "replicate", *record_columns]
    present = {key for line in lines for key in line} - set(columns)
    last = [name for name in (*LATER, "parameters", *BOOKKEEPING) if name in present]
    columns += [*sorted(present - set(last)), *last]
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return text.getvalue()


def _method_names(plan: Plan, study: str) -> dict[str, dict[str, str]]:
    """By label and rule, what the `method` column says. A plain estimator's only rule is ""."""
    rules: dict[str, dict[str, None]] = {}
    for entry in plan.studies[study]:
        seen = rules.setdefault(entry.label, {})
        for row in plan.rows(entry.task):
            if "rule" in row or row["status"] == "ok":
                seen[row.get("rule", "")] = None
    uses = Counter(rule or label for label, own in rules.items() for rule in own or [""])
    return {
        label: {
            rule: f"{label}.{rule}" if rule and uses[rule] > 1 else rule or label
            for rule in own or [""]
        }
        for label, own in rules.items()
    }


def _description(plan: Plan, study: str, table: str) -> dict[str, Any]:
    spec, first = plan.config["studies"][study], plan.studies[study][0]
    methods = study_methods(plan.config, study)
    rows = (row for entry in plan.studies[study] for row in plan.rows(entry.task))
    fits: dict[str, Row] = {}
    for row in rows:
        if row["key"] not in fits or row["status"] != "ok":
            fits[row["key"]] = row
    oracles = {
        label: sorted(name for name, value in method.items() if value == TRUTH)
        for label, method in methods.items()
    }
    own = plan.cells[study][0].first
    held_out = [e.label for e in own if spec["kind"] == "benchmark" and HELD_OUT in e.task.settings]
    summarising = Reach([code_of("ordim.study.results.summaries:summarise")], lambda _: False)
    return {
        "digest": summarising.digest(table),
        "kind": spec["kind"],
        "seed": plan.config["seed"],
        **({"data": plan.data(study)} if is_real(spec) else {}),
        **({"held_out": held_out} if held_out else {}),
        "axes": list(first.design),
        "methods": methods,
        "rules": {label: list(own.values()) for label, own in _method_names(plan, study).items()},
        "oracle": {label: names for label, names in oracles.items() if names},
        **({"doubts": found} if (found := doubts(plan, study)) else {}),
        "cpu": sorted({row["cpu"] for row in fits.values()}),
        "versions": sorted({row["versions"] for row in fits.values()}),
        "fits": len(fits),
        "failures": sum(row["status"] != "ok" for row in fits.values()),
        "cpu_seconds": round(sum(float(row.get("fit_cpu_seconds", 0)) for row in fits.values()), 1),
    }
