"""What is stored of a fit, and its form as lines of replicates.csv.

Values are kept as the text that goes into the CSV file, so a row is the same from any store.
"""

import csv
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

Row = dict[str, str]

# What every row can hold besides its measures. In a CSV file, the design comes before `key`.
RECORD = (
    "key",
    "rule",
    "status",
    "error",
    "converged",
    "cpu_seconds",
    "fit_cpu_seconds",
    "time_limit",
    "data_seed",
    "fit_seed",
    "n_respondents",
    "n_items",
    "cpu",
    "versions",
)
# These came with format 2, and stand after the measures.
LATER = ("warned", "warnings", "diagnostics", "data_digest", "peak_mb")
BOOKKEEPING = ("metric_errors", "metric_ids")
MEASURED = "measured_"  # goes before a measure whose name the design has taken
FAILURE = ""  # in a metric's values: the name of the message that stands in their place
UNCLAIMED = "unclaimed"  # as a metric's ID: the plug-ins' values in a row of format 1

_TAKEN = {*RECORD, *BOOKKEEPING, "data_digest", "peak_mb", "method", "replicate"}
_TAKEN |= {"acc", "mab", "under", "over"}
# A row has these metrics without saying so, as all rows of format 1 do.
_SIMULATED = {
    "dimension@0.1.1": ("k_hat", "k_true", "confidence", "n_detectable"),
    "errors@0.1.1": ("gamma_rmse", "gamma_bias", "delta_b", "b_bias", "delta_z", "z_bias"),
}
_REAL = {"describe_run@0.1.1": ("n_dimensions", "confidence", "details")}


class Outcome(NamedTuple):
    """One estimate: the record of its making, and each metric's values by the metric's ID."""

    record: Row
    measures: dict[str, Row]

    @property
    def ok(self) -> bool:
        return self.record["status"] == "ok"


Stored = list[Outcome]  # of one fit: several where the estimator has several rules


def lacking(stored: Stored, metrics: Sequence[str]) -> list[str]:
    return [m for m in metrics if any(one.ok and m not in one.measures for one in stored)]


def to_row(outcome: Outcome, metrics: Sequence[str]) -> Row:
    """The record, with the values of just these metrics."""
    values: Row = {}
    errors, columns = {}, {}
    for metric in metrics if outcome.ok else ():
        own = outcome.measures[metric]
        taken = {
            name for name in own if name in _TAKEN or (name in values and own[name] != values[name])
        }
        if failure := own.get(FAILURE) or (taken and f"The name {min(taken)!r} is taken."):
            errors[metric.partition("@")[0]], own = failure, {}
        if failure or metric not in _SIMULATED | _REAL:
            columns[metric] = list(own)
        values |= own
    notes = zip(BOOKKEEPING, (errors, columns), strict=True)
    row = outcome.record | values | {name: compact(note) for name, note in notes if note}
    return {name: text for name, text in row.items() if text}


def from_row(row: Row) -> Outcome:
    values = dict(row)
    errors, columns = (json.loads(values.pop(name, "{}")) for name in BOOKKEEPING)
    measures = {}
    for metric, names in columns.items():
        failure = errors.get(metric.partition("@")[0])
        measures[metric] = {FAILURE: failure} if failure else {n: row.get(n, "") for n in names}
    claimed = {name for names in columns.values() for name in names}
    recorded = {*RECORD, *LATER * ("data_digest" in row)} - claimed
    record = {name: text for name, text in values.items() if name in recorded}
    values = {name: text for name, text in values.items() if name not in recorded | claimed}
    named = {metric.partition("@")[0] for metric in columns}
    implied = _SIMULATED if "k_hat" in row else _REAL
    for metric, names in implied.items() if record["status"] == "ok" else ():
        if metric.partition("@")[0] not in named:
            measures[metric] = {name: values.pop(name) for name in names if name in values}
    return Outcome(record, measures | ({UNCLAIMED: values} if values else {}))


def compact(content: object) -> str:
    return json.dumps(content, separators=(",", ":"), ensure_ascii=False, default=str)


def read_lines(table: Path) -> list[Row]:
    """The whole lines of a replicates.csv, if there is one."""
    if not table.is_file():
        return []
    csv.field_size_limit(2**30)
    with table.open(encoding="utf-8", newline="") as file:
        lines = csv.DictReader(file)
        return [line for line in lines if "key" in line and None not in (*line, *line.values())]


def without_design(line: Row) -> Row:
    fields = list(line.items())[list(line).index("key") :]
    return {name.removeprefix(MEASURED): text for name, text in fields if text}
