"""The fits in one folder of results: a small file for each, and the rows of its tables."""

from contextlib import suppress
from functools import cached_property
from pathlib import Path

from ordim.study.files import read_json, write_json
from ordim.study.results.rows import Outcome, Stored, from_row, read_lines, without_design


class Store:
    def __init__(self, results: Path) -> None:
        self.results = results

    def versions(self, fit_id: str) -> list[Stored]:
        """A fit as its file and the tables have it: they can differ in their metrics."""
        filed = self.filed(fit_id)
        if filed is not None and self.is_superseded(fit_id):
            return [filed]
        return [*([filed] if filed else []), *self._tabulated.get(fit_id, [])]

    def filed(self, fit_id: str) -> Stored | None:
        """Empty for a fit that has been discarded."""
        content = read_json(self._path(fit_id))
        if "rows" in content:  # format 1
            return list(map(from_row, content["rows"]))
        return [Outcome(*one) for one in content["outcomes"]] if "outcomes" in content else None

    def put(self, fit_id: str, stored: Stored, supersedes: bool = False) -> None:
        """Once a file `supersedes` them, the tables' rows of that fit are never used again."""
        supersedes = supersedes or self.is_superseded(fit_id)
        write_json(self._path(fit_id), {"outcomes": stored, "supersedes": supersedes})

    def is_superseded(self, fit_id: str) -> bool:
        return read_json(self._path(fit_id)).get("supersedes", False)

    def ids(self) -> list[str]:
        filed = (path.stem for path in self.results.glob("fits/*.json"))
        return sorted({*filed, *self._tabulated})

    def rescue(self, table: Path, staying: set[str]) -> None:
        """Give a file to each fit that is about to leave a table, in case it is wanted again."""
        for fit_id, stored in _fits_in(table).items():
            if fit_id not in staying and self.filed(fit_id) is None:
                self.put(fit_id, stored)

    @cached_property
    def neighbours(self) -> list["Store"]:
        """The other runs beside this one. One that cannot be read has nothing to share."""
        found = []
        for folder in sorted(self.results.parent.glob("*/")):
            with suppress(OSError, ValueError, KeyError):
                if folder.is_dir() and folder.resolve() != self.results.resolve():
                    for path in folder.glob("*/study.json"):
                        read_json(path)
                    other = Store(folder)
                    found += [other] * bool(other.ids())
        return found

    def _path(self, fit_id: str) -> Path:
        return self.results / "fits" / f"{fit_id}.json"

    @cached_property
    def _tabulated(self) -> dict[str, list[Stored]]:
        fits: dict[str, list[Stored]] = {}
        for table in sorted(self.results.glob("*/replicates.csv")):
            for fit_id, stored in _fits_in(table).items():
                fits.setdefault(fit_id, []).append(stored)
        return {
            fit_id: sorted(versions, key=lambda stored: len(stored[0].measures))
            for fit_id, versions in fits.items()
        }


def _fits_in(table: Path) -> dict[str, Stored]:
    fits: dict[str, dict[str, Outcome]] = {}
    for row in map(without_design, read_lines(table)):
        fits.setdefault(row["key"], {}).setdefault(row.get("rule", ""), from_row(row))
    return {fit_id: list(rules.values()) for fit_id, rules in fits.items()}
