"""A user's own tables and figures: the functions that a study lists under `exhibits`."""

import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ordim.report.studies.exhibits.figure import Plot
from ordim.report.studies.exhibits.labels import ABSENT, decimals, number
from ordim.report.studies.exhibits.table import Block, Column, Table
from ordim.report.studies.results import Study
from ordim.study.spec import plugins


@dataclass(frozen=True)
class Results:
    """What such a function is given. The tables are its own copies."""

    summary: pd.DataFrame  # summary.csv
    rows: pd.DataFrame  # replicates.csv
    parameters: pd.DataFrame | None  # parameters.csv, where the items are fixed
    titles: dict[str, str]  # of each method, metric and axis, for `rename` and `replace`


def topic(name: str) -> str:
    return name.rpartition(":")[2]


def own_exhibits(study: Study) -> tuple[list[Table | Plot], list[str]]:
    """The exhibits, and a line for each function that gave none."""
    shown: list[Table | Plot] = []
    problems = []
    for name in study.spec.get("exhibits") or []:
        try:
            with matplotlib.rc_context():
                shown += list(_exhibits(study, name))
        except (Exception, SystemExit) as error:
            problems.append(f"The exhibit {name} was not drawn: {_cause(error, name)}")
        finally:
            # Otherwise the next function would draw on this one's figure.
            if pyplot := sys.modules.get("matplotlib.pyplot"):
                pyplot.close("all")
    return shown, problems


def _exhibits(study: Study, name: str) -> Iterator[Table | Plot]:
    function = plugins.load(name)
    paragraph = (inspect.getdoc(function) or "").split("\n\n")[0]
    caption = " ".join(paragraph.split()) or f"{study.title}: {topic(name).replace('_', ' ')}."
    result = function(_results(study))
    several = isinstance(result, list | tuple | Iterator)
    for part in (list(result) if several else [result]) or [None]:
        if isinstance(part, pd.DataFrame | pd.Series):
            yield _table(pd.DataFrame(part), caption, topic(name))
        elif isinstance(figure := part.figure if isinstance(part, Axes) else part, Figure):
            plot = Plot(caption, figure, topic(name))
            _ = plot.png, plot.pdf  # much of what can be wrong with a figure shows only now
            yield plot
        else:
            raise ValueError(
                "it must return a DataFrame, a Matplotlib Figure or a list of them, not "
                f"{type(part).__name__}."
            )


def _results(study: Study) -> Results:
    def copy(table: pd.DataFrame) -> pd.DataFrame:
        table = table.copy()
        for axis in study.axes:
            with suppress(ValueError):
                table[axis] = pd.to_numeric(table[axis])
        return table

    titles = {axis: study.axis_name(axis) for axis in study.axes}
    titles |= {metric: study.metric_name(metric) for metric in study.metrics}
    titles |= {method: study.method_name(method) for method in study.methods}
    parameters = None if study.parameters is None else copy(study.parameters)
    return Results(copy(study.summary), copy(study.rows), parameters, titles)


def _table(frame: pd.DataFrame, caption: str, topic: str) -> Table:
    if frame.empty:
        raise ValueError("its table is empty.")
    index = frame.index
    only_counts_rows = index.names == [None] and pd.api.types.is_integer_dtype(index)
    levels = [] if only_counts_rows else [index.get_level_values(i) for i in range(index.nlevels)]
    columns = [Column("" if level.name is None else str(level.name), "", "l") for level in levels]
    entries = [[str(value) for value in level] for level in levels]
    for key, values in frame.items():
        heads = [
            # A number alone would not say what it is a value of.
            f"{level} = {head}" if level and not isinstance(head, str) else str(head)
            for level, head in zip(
                frame.columns.names,
                key if frame.columns.nlevels > 1 else [key],
                strict=True,  # type: ignore[arg-type]
            )
        ]
        *group, head = [head for head in heads if head] or [""]
        align = "r" if pd.api.types.is_numeric_dtype(values) else "l"
        columns.append(Column(head, ", ".join(group), align))
        entries.append(_texts(values.tolist()))
    rows = [list(row) for row in zip(*entries, strict=True)]
    return Table(caption, columns, [Block("", rows)], stub=max(len(levels), 1), topic=topic)


def _texts(values: list[Any]) -> list[str]:
    digits = decimals(value for value in values if isinstance(value, float))
    return [
        ABSENT
        if np.ndim(value) == 0 and pd.isna(value)
        else number(value, digits)
        if isinstance(value, float)
        else str(value)
        for value in values
    ]


def _cause(error: BaseException, name: str) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.name == topic(name)]
    message = " ".join(str(error).split())[:300]
    if lines or not isinstance(error, ValueError):
        message = f"{type(error).__name__}: {message}"
    return message + "".join(f" (line {line})" for line in lines[-1:])
