"""The fits made so far: a small file for each, and the rows of every replicates.csv.

Values are kept as the text that goes into the CSV file, so a row is the same from either place.
"""

import csv
from functools import cached_property
from pathlib import Path

from ordim.study.files import read_json, write_json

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
MEASURED = "measured_"  # goes before a measure whose name the design has taken


class Store:
    def __init__(self, results: Path) -> None:
        self.results = results

    def get(self, key: str, time_limit: float | None) -> list[Row] | None:
        """A fit's rows, unless it is yet to be made, or ran out of less time than it now has."""
        rows = read_json(self._path(key)).get("rows") or self._tabulated.get(key)
        if rows and rows[0]["status"] == "timeout":
            return rows if time_limit and time_limit <= float(rows[0]["time_limit"]) else None
        return rows

    def put(self, key: str, rows: list[Row]) -> None:
        write_json(self._path(key), {"rows": rows})

    def rescue(self, table: Path, staying: set[str]) -> None:
        """Give a file to each fit that is about to leave a table, in case it is wanted again."""
        for key in {line["key"] for line in read_lines(table)} - staying:
            if not read_json(self._path(key)):
                self.put(key, self._tabulated[key])

    def _path(self, key: str) -> Path:
        return self.results / "fits" / f"{key}.json"

    @cached_property
    def _tabulated(self) -> dict[str, list[Row]]:
        fits: dict[str, dict[str, Row]] = {}
        for path in sorted(self.results.glob("*/replicates.csv")):
            for row in map(without_design, read_lines(path)):
                fits.setdefault(row["key"], {}).setdefault(row.get("rule", ""), row)
        return {key: list(rules.values()) for key, rules in fits.items()}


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
