"""A manuscript apart from its format. Only our own templates carry markup, never a user's text."""

import math
import re
from typing import NamedTuple

MOST_COLUMNS = 9  # of figures, across a page
LINE_LETTERS = 92  # across a table


class Run(NamedTuple):
    text: str
    style: str = ""  # "italic", "bold", "subscript" or "link"


Line = list[Run]


class Table(NamedTuple):
    title: str
    header: list[Line]
    rows: list[list[Line]]
    note: Line


class Document(NamedTuple):
    cautions: list[str]  # for the author, and not for the paper
    sections: dict[str, list[Line]]  # the paragraphs under each heading
    references: list[Line]
    tables: list[Table]


def line(template: str, *values: object) -> Line:
    """In the template, *this* is italic, ~this~ a subscript, and each {} takes a value as it is."""
    runs, waiting = [], iter(values)
    for part in filter(None, re.split(r"(\*[^*]+\*|~[^~]+~|\{\})", template)):
        if part == "{}":
            runs.append(Run(str(next(waiting))))
        elif style := {"*": "italic", "~": "subscript"}.get(part[0]):
            runs.append(Run(part[1:-1], style))
        else:
            runs.append(Run(part))
    return runs


def paragraph(sentences: list[Line]) -> Line:
    return [run for sentence in sentences for run in (Run(" "), *sentence)][1:]


def panels(table: Table) -> list[Table]:
    """A table too wide for a page, in parts that each repeat the first column."""
    count = len(table.header) - 1
    size = math.ceil(count / math.ceil(count / MOST_COLUMNS))
    parts = []
    for start in range(1, count + 1, size):
        header, *rows = (
            [row[0], *row[start : start + size]] for row in (table.header, *table.rows)
        )
        parts.append(table._replace(header=header, rows=rows))
    return parts


def widths(table: Table) -> list[float]:
    """Each column's share of the text's width. The first takes what the figures leave."""
    columns = zip(table.header, *table.rows, strict=True)
    first, *others = (
        max(sum(len(run.text) for run in c) for c in cells) + 2.5 for cells in columns
    )
    spare = max(LINE_LETTERS - sum(others), 16)
    first = min(first + 4, spare)
    scale = min((LINE_LETTERS - first) / sum(others), 3)
    return [size / (first + scale * sum(others)) for size in (first, *(scale * x for x in others))]
