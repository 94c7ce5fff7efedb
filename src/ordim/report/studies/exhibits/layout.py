"""How any grid is laid out, and the notes that go under its tables."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ordim.report.studies.exhibits.labels import ABSENT, cell_name, counted, listed, number
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Cell, Study, project
from ordim.study.spec.task import TRUTH

ORACLES = {
    "n_dimensions": "the true dimension",
    "threshold_bounds": "the interval that each true threshold was drawn from",
}


@dataclass(frozen=True)
class Layout:
    """Up to two axes run across the page, n and q as in the paper. The others form blocks."""

    across: list[Cell]
    down: list[Cell]
    cells: dict[frozenset[tuple[str, str]], Cell]

    @classmethod
    def of(cls, study: Study) -> "Layout":
        varying = [axis for axis in study.axes if len(project(study.cells, [axis])) > 1]
        axes = [axis for axis in study.axes if axis in ("n", "q")]
        if varying and not set(axes) & set(varying):
            axes = varying[-2:]
        return cls(
            across=project(study.cells, axes),
            down=project(study.cells, [axis for axis in study.axes if axis not in axes]),
            cells={frozenset(cell): cell for cell in study.cells},
        )

    @property
    def columns(self) -> list[Column]:
        return [Column(cell_name(c[-1:]) or "All", cell_name(c[:-1])) for c in self.across]

    def line(self, block: Cell) -> list[Cell]:
        """The study's cells along one block."""
        pairs = [block + column for column in self.across]
        return [self.cells.get(frozenset(cell), cell) for cell in pairs]


def method_table(
    study: Study, caption: str, entry: Callable[[str, Cell], str], notes: list[str], topic: str = ""
) -> Table:
    """One entry for each method and cell."""
    layout = Layout.of(study)
    blocks = [
        Block(
            cell_name(block),
            [[m, *(entry(m, cell) for cell in layout.line(block))] for m in study.methods],
        )
        for block in layout.down
    ]
    return Table(caption, stub_columns("Method") + layout.columns, blocks, notes=notes, topic=topic)


def cpu_table(study: Study) -> Table:
    def seconds(method: str, cell: Cell) -> str:
        mean = study.measured(method, cell, "cpu_seconds")
        return number(mean.value, 1 if mean.value >= 10 else 2) if mean else ABSENT

    notes = ["The mean over successful fits."]
    if len(study.methods) > len(study.record["methods"]):
        notes.append("Criteria share their fits: each is charged what it alone would need.")
    notes += _processor_notes(study)
    caption = f"{study.title}: CPU seconds for one fit."
    if "scenario" not in study.axes:
        return method_table(study, caption, seconds, notes, "cpu")
    # Scenarios have long names, and there are usually more of them than of methods.
    rows = [[cell_name(cell), *(seconds(m, cell) for m in study.methods)] for cell in study.cells]
    columns = [*stub_columns("Scenario"), *map(Column, study.methods)]
    return Table(caption, columns, [Block("", rows)], notes=notes, topic="cpu")


def run_notes(study: Study, methods: Sequence[str]) -> list[str]:
    """What a reader must know of these methods' fits: oracle settings, and what went wrong."""
    notes = list(_oracle_notes(study, methods))
    rows = study.rows[study.rows["method"].isin(methods)]
    for problem, affected in {
        "Failed, and left out of the other entries": rows["status"] != "ok",
        "Kept, though not converged": (rows["status"] == "ok") & (rows["converged"] == 0),
    }.items():
        counts = affected.groupby(rows["method"], sort=False).agg(["sum", "size"])
        parts = [f"{m} {bad} of {counted(n, 'fit')}" for m, bad, n in counts.itertuples() if bad]
        if parts:
            notes.append(f"{problem}: {'; '.join(parts)}.")
    return notes


def replicates_note(study: Study) -> str:
    sizes = study.rows.groupby(["method", *study.axes]).size()
    fewest = f"{sizes.min()} to " if sizes.min() < sizes.max() else ""
    return f"{fewest}{counted(sizes.max(), 'replicate')} in each cell."


def _processor_notes(study: Study) -> list[str]:
    timed: dict[str, list[str]] = {}
    for method in study.methods:
        for processor in study.processors(method, study.cells):
            timed.setdefault(processor, []).append(method)
    parts = [f"{listed(methods)} on {processor}" for processor, methods in timed.items()]
    return [f"Timed on different processors: {'; '.join(parts)}."] if len(parts) > 1 else []


def _oracle_notes(study: Study, methods: Sequence[str]) -> Iterator[str]:
    told: dict[str, list[str]] = {}
    for method in methods:
        for setting, value in study.settings(method).items():
            if value == TRUTH and setting not in study.axes:
                told.setdefault(setting, []).append(method)
    for setting, names in told.items():
        verb = "is" if len(names) == 1 else "are"
        yield f"Oracle: {listed(names)} {verb} given {ORACLES.get(setting, f'the true {setting}')}."
    for axis in study.axes:
        if axis in ORACLES and ((axis, TRUTH),) in project(study.cells, [axis]):
            unset = ((axis, "null"),) in project(study.cells, [axis])
            note = f"Oracle: where {axis} is {TRUTH}, a method is given {ORACLES[axis]}."
            yield note + " Where it is null, the method is given none." * unset
