"""Tables of any study's metrics. Each entry carries its error, its own count and its shortfall."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Literal

from ordim.report.studies.exhibits.labels import ABSENT, decimals, is_share, listed, number, percent
from ordim.report.studies.exhibits.layout import Layout, varying_axes
from ordim.report.studies.exhibits.notes import meanings, replicates_note, run_notes
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.names import METRICS, MINOR_METRICS, PAPERS_METRICS
from ordim.report.studies.results import Cell, Measured, Study, project

Form = Literal["value", "error", "both"]
MARKS = {
    "[": "Square brackets give the replicates behind an entry that has fewer than its cell.",
    "†": "† marks an entry whose Monte Carlo standard error is not known to meet its target.",
}


def written(found: Measured, replicates: int, form: Form, digits: int | None) -> str:
    """`digits` is None for a share. `replicates` is the count that the table states."""
    if digits is None:
        value = percent(found.value)
        error = ABSENT if math.isnan(found.mcse) else f"{found.mcse:.1%}"
    else:
        value, error = number(found.value, digits), number(found.mcse, digits + 1)
    text = {"value": value, "error": error, "both": f"{value} ({error})"}[form]
    return text + f" [{found.replicates:,}]" * bool(found.replicates != replicates)


def digits_of(study: Study, metric: str) -> int | None:
    if metric in METRICS:
        return None if is_share(metric) else 3 if metric not in MINOR_METRICS else 2
    return decimals(study.summary.loc[study.summary["metric"] == metric, "value"])


def entry(study: Study, method: str, cells: Sequence[Cell], metric: str, form: Form) -> str:
    found = study.pooled(method, cells, metric)
    if found is None:
        return ABSENT
    digits = digits_of(study, metric)
    if metric == "cpu_seconds":
        digits = 1 + (found.value < 10) + (found.value < 0.1)
    short = len(cells) == 1 and study.short_of_target(method, cells[0], metric)
    return written(found, study.replicates(cells), form, digits) + "†" * short


def with_errors(study: Study, build: Callable[[Form], Table]) -> Iterator[Table]:
    """A table with its Monte Carlo errors: in its cells, or in a second table like it."""
    usual = "cells" if study.spec["kind"] == "sensitivity" else "table"
    if (study.spec.get("mcse") or usual) == "cells":
        table = _explained(build("both"))
        yield replace(table, notes=["Monte Carlo standard errors are in brackets.", *table.notes])
        return
    yield _explained(build("value"))
    table = _explained(build("error"))
    caption = f"{table.caption} Monte Carlo standard errors."
    yield replace(table, caption=caption, topic=f"{table.topic}-mcse".removeprefix("-"))


def added_metrics(study: Study) -> list[str]:
    """Those that the study's config asked for."""
    return [m for m in study.metrics if m not in PAPERS_METRICS and m not in MINOR_METRICS]


def added(study: Study) -> Iterator[Table]:
    return _any_tables(study, added_metrics(study), "the study's own measures", "")


def more(study: Study, shown: Sequence[str]) -> Iterator[Table]:
    """Every metric that the main tables leave out."""
    metrics = [metric for metric in study.metrics if metric not in shown]
    return _any_tables(study, metrics, "further measures", "more")


def grid_tables(
    study: Study, methods: Sequence[str], metrics: Sequence[str], subject: str, topic: str = ""
) -> Iterator[Table]:
    """The cells across, and a row for each metric that a method has."""
    layout, several = Layout.of(study), len(methods) > 1
    had = {m: [k for k in metrics if study.pooled(m, study.cells, k)] for m in methods}
    present = [metric for metric in metrics if any(metric in own for own in had.values())]
    stub = stub_columns(*["Method"] * several, "Measure")

    def build(form: Form) -> Table:
        blocks = []
        for block in layout.down:
            cells, parts = layout.line(block), []
            for method in methods:
                rows = [
                    [study.metric_name(k), *(entry(study, method, [c], k, form) for c in cells)]
                    for k in had[method]
                ]
                if study.failures(method, cells):
                    rows.append(["Failed", *(str(study.failures(method, [c])) for c in cells)])
                if several:
                    name = study.method_name(method)
                    rows = [["" if i else name, *row] for i, row in enumerate(rows)]
                parts.append(rows)
            parts = list(filter(None, [_replicates_row(study, cells, len(stub)), *parts]))
            blocks += [Block("" if i else study.cell_name(block), p) for i, p in enumerate(parts)]
        notes = _notes(study, methods, present, form)
        caption = f"{study.title}: {subject}."
        return Table(caption, stub + layout.columns, blocks, len(stub), notes, topic)

    return with_errors(study, build)


def row_tables(
    study: Study, metrics: Sequence[str], subject: str, topic: str = ""
) -> Iterator[Table]:
    """The metrics across, and a row for each cell."""
    varying = varying_axes(study)
    fixed = study.cell_name(project(study.cells, [a for a in study.axes if a not in varying])[0])
    failed, uneven = bool((study.rows["status"] != "ok").any()), _uneven(study)
    stub = stub_columns("Method", *map(study.axis_name, varying))
    heads = [*["Replicates"] * uneven, *map(study.metric_name, metrics), *["Failed"] * failed]
    methods = [
        method
        for method in study.methods
        if study.failures(method, study.cells)
        or any(study.pooled(method, study.cells, metric) for metric in metrics)
    ]

    def row(method: str, cell: Cell, form: Form) -> list[str]:
        return [
            study.method_name(method),
            *(study.value_name(axis, value) for axis, value in cell if axis in varying),
            *[f"{study.replicates([cell]):,}"] * uneven,
            *(entry(study, method, [cell], metric, form) for metric in metrics),
            *[str(study.failures(method, [cell]))] * failed,
        ]

    def build(form: Form) -> Table:
        return Table(
            f"{study.title}: {subject}{f', at {fixed}' * bool(fixed)}.",
            [*stub, *map(Column, heads)],
            [Block("", [row(method, cell, form) for cell in study.cells]) for method in methods],
            len(stub),
            _notes(study, study.methods, metrics, form),
            topic,
        )

    return with_errors(study, build)


def method_tables(study: Study, metric: str, subject: str, topic: str = "") -> Iterator[Table]:
    def build(form: Form) -> Table:
        notes = _notes(study, study.methods, [metric], form)
        table = _method_table(study, metric, form, f"{study.title}: {subject}.", notes)
        return replace(table, topic=topic)

    return with_errors(study, build)


def cpu_table(study: Study) -> Table:
    notes = ["The mean over successful fits.", replicates_note(study)]
    if len(study.methods) > len(study.record["methods"]):
        notes.append("Rules that share their fits are each charged what they alone would need.")
    timed: dict[str, list[str]] = {}
    for method in study.methods:
        for processor in study.processors(method, study.cells):
            timed.setdefault(processor, []).append(study.method_name(method))
    if len(timed) > 1:
        parts = [f"{listed(methods)} on {processor}" for processor, methods in timed.items()]
        notes.append(f"Timed on different processors: {'; '.join(parts)}.")
    caption = f"{study.title}: CPU seconds for one fit."
    form: Form = "both" if study.spec.get("mcse") == "cells" else "value"
    notes += ["Monte Carlo standard errors are in brackets."] * (form == "both")
    return replace(
        _explained(_method_table(study, "cpu_seconds", form, caption, notes)), topic="cpu"
    )


def _method_table(study: Study, metric: str, form: Form, caption: str, notes: list[str]) -> Table:
    """One metric, for each method and cell."""
    if "scenario" in study.axes:  # they have long names, and usually outnumber the methods
        heads = [
            *["Replicates"] * (uneven := _uneven(study)),
            *map(study.method_name, study.methods),
        ]
        rows = [
            [
                study.cell_name(cell),
                *[f"{study.replicates([cell]):,}"] * uneven,
                *(entry(study, method, [cell], metric, form) for method in study.methods),
            ]
            for cell in study.cells
        ]
        columns = [*stub_columns("Scenario"), *map(Column, heads)]
        return Table(caption, columns, [Block("", rows)], notes=notes)
    layout, blocks = Layout.of(study), []
    for block in layout.down:
        cells = layout.line(block)
        rows = [
            [study.method_name(m), *(entry(study, m, [cell], metric, form) for cell in cells)]
            for m in study.methods
        ]
        blocks.append(Block(study.cell_name(block), _replicates_row(study, cells, 1) + rows))
    return Table(caption, stub_columns("Method") + layout.columns, blocks, notes=notes)


def _any_tables(study: Study, metrics: Sequence[str], subject: str, topic: str) -> Iterator[Table]:
    if "scenario" not in study.axes and len(study.cells) > 1:
        only = f" of {study.method_name(study.methods[0])}" * (len(study.methods) == 1)
        if metrics:
            yield from grid_tables(study, study.methods, metrics, subject + only, topic)
        return
    # Metrics share a table if the same methods have them, so that no column is mostly empty.
    groups: dict[tuple[str, ...], list[str]] = {}
    for metric in metrics:
        having = tuple(m for m in study.methods if study.pooled(m, study.cells, metric))
        groups.setdefault(having, []).append(metric)
    for methods, group in groups.items():
        if "scenario" in study.axes and len(group) < len(methods) == len(study.methods):
            for metric in group:
                yield from method_tables(study, metric, study.metric_name(metric), topic)
        else:
            yield from row_tables(study, group, subject, topic)


def _notes(study: Study, methods: Sequence[str], metrics: Sequence[str], form: Form) -> list[str]:
    notes = [replicates_note(study), *meanings(study, methods, metrics) * (form != "error")]
    if "acc" in metrics and not all(map(study.chooses, methods)):
        notes.append("A method that is told the dimension has no accuracy to show.")
    return notes + run_notes(study, methods, metrics)


def _uneven(study: Study) -> bool:
    return len({study.replicates([cell]) for cell in study.cells}) > 1


def _replicates_row(study: Study, cells: Sequence[Cell], stub: int) -> list[list[str]]:
    """A row of the cells' counts, where one number in a note cannot give them."""
    counts = [f"{study.replicates([cell]):,}" for cell in cells]
    return [["Replicates", *[""] * (stub - 1), *counts]] * _uneven(study)


def _explained(table: Table) -> Table:
    if not any(block.rows for block in table.blocks):
        return replace(
            table, blocks=[Block("No fit has a value.", [[ABSENT] * len(table.columns)])]
        )
    body = "".join(e for block in table.blocks for row in block.rows for e in row[table.stub :])
    return replace(table, notes=table.notes + [MARKS[mark] for mark in MARKS if mark in body])
