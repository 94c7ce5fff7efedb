"""How any grid is laid out."""

from dataclasses import dataclass

from ordim.report.studies.exhibits.table import Column
from ordim.report.studies.results import Cell, Study, project


@dataclass(frozen=True)
class Layout:
    """Up to two axes run across the page, n and q as in the paper. The others form blocks."""

    across: list[Cell]
    down: list[Cell]
    cells: dict[frozenset[tuple[str, str]], Cell]
    columns: list[Column]

    @classmethod
    def of(cls, study: Study) -> "Layout":
        varying = varying_axes(study)
        axes = [axis for axis in varying or study.axes if axis in ("n", "q")] or varying[-2:]
        across, name = project(study.cells, axes), study.cell_name
        return cls(
            across=across,
            down=project(study.cells, [axis for axis in study.axes if axis not in axes]),
            cells={frozenset(cell): cell for cell in study.cells},
            columns=[Column(name(cell[-1:]) or "All", name(cell[:-1])) for cell in across],
        )

    def line(self, block: Cell) -> list[Cell]:
        """The study's cells along one block."""
        pairs = [block + column for column in self.across]
        return [self.cells.get(frozenset(cell), cell) for cell in pairs]


def varying_axes(study: Study) -> list[str]:
    return [axis for axis in study.axes if len(project(study.cells, [axis])) > 1]
