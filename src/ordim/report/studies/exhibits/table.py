"""A table of text, and its Markdown and LaTeX forms."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple, TypeVar

from ordim.report.studies.exhibits.labels import as_latex, as_markdown

T = TypeVar("T")

# What one page takes before the type gets too small to read: under about 7 points, on 17 cm.
PAGE_CHARACTERS = 135
PAGE_ROWS = 44
LONG_NOTES = 900  # characters: these take the page's width, even under a narrow table


class Column(NamedTuple):
    name: str
    group: str = ""  # neighbours of one group share a heading above their names
    align: str = "r"


class Block(NamedTuple):
    title: str
    rows: list[list[str]]


@dataclass(frozen=True)
class Table:
    """The first `stub` columns name the rows. Tables of one `topic` share a file."""

    caption: str
    columns: list[Column]
    blocks: list[Block]
    stub: int = 1
    notes: list[str] = field(default_factory=list)
    topic: str = ""
    prose: bool = False  # its entries are sentences, which wrap: for the report, not for LaTeX

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper headings and the columns that each spans. Empty if there are none."""
        names = [column.group for column in self.columns]
        return [(name, len(list(span))) for name, span in groupby(names)] if any(names) else []


def stub_columns(*names: str) -> list[Column]:
    return [Column(name, align="l") for name in names]


def to_markdown(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(cells)} |"

    heads = [", ".join(filter(None, (column.group, column.name))) for column in table.columns]
    lines = [f"**{as_markdown(table.caption)}**", "", line([as_markdown(head) for head in heads])]
    lines.append(line([":--" if column.align == "l" else "--:" for column in table.columns]))
    for block in table.blocks:
        if block.title:
            lines.append(line([f"*{as_markdown(block.title)}*", *[""] * (len(heads) - 1)]))
        lines += [line([as_markdown(cell) for cell in row]) for row in block.rows]
    if table.notes:
        lines += ["", as_markdown(" ".join(table.notes))]
    return "\n".join(lines) + "\n"


def to_latex(table: Table, label: str) -> str:
    """Floats that need booktabs and graphicx alone, one for each page that the table takes."""
    floats, notes = [], " ".join(table.notes)
    least = r"\linewidth" if len(notes) > LONG_NOTES else r".6\linewidth"
    for page, part in enumerate(_pages(table)):
        caption = rf"\caption{{{as_latex(table.caption)}}}\label{{tab:{label}}}"
        if page:
            caption = (
                rf"\addtocounter{{table}}{{-1}}\caption[]{{{as_latex(table.caption)} (cont.)}}"
            )
        floats += [
            r"\begin{table}[htbp]",
            r"\centering",
            caption,
            r"\smallskip\footnotesize\setlength{\tabcolsep}{4pt}",
            # Each box shrinks what is too tall or too wide, and leaves the rest alone.
            r"\sbox0{%",
            r"\resizebox*{!}{\ifdim\totalheight>.72\textheight.72\textheight\else\totalheight\fi}{%",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            *_tabular(part),
            r"}}}\usebox0\par\smallskip",
            rf"\parbox{{\ifdim\wd0<{least}{least}\else\wd0\fi}}{{\scriptsize\raggedright",
            rf"{as_latex(notes)}}}",
            r"\end{table}",
        ]
    return "\n".join(floats) + "\n"


def _tabular(table: Table) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    yield rf"\begin{{tabular}}{{{''.join(column.align for column in table.columns)}}}"
    yield r"\toprule"
    if table.groups:
        yield line([rf"\multicolumn{{{n}}}{{c}}{{{as_latex(name)}}}" for name, n in table.groups])
        end = 0
        for name, span in table.groups:
            end += span
            if name:
                yield rf"\cmidrule(lr){{{end - span + 1}-{end}}}"
    yield line([as_latex(column.name) for column in table.columns])
    yield r"\midrule"
    for i, block in enumerate(table.blocks):
        if i:
            yield r"\addlinespace"
        if block.title:
            title = rf"\textit{{{as_latex(block.title)}}}"
            yield line([rf"\multicolumn{{{len(table.columns)}}}{{l}}{{{title}}}"])
        yield from (line([as_latex(cell) for cell in row]) for row in block.rows)
    yield r"\bottomrule"
    yield r"\end{tabular}%"


def _pages(table: Table) -> Iterator[Table]:
    """Parts that fit a page, cut between blocks and between groups of columns where they can be."""
    rows = [row for block in table.blocks for row in block.rows]
    widths = [
        2 + max(len(text) for text in [column.name, *(row[j] for row in rows)])
        for j, column in enumerate(table.columns)
    ]
    stub, body = list(range(table.stub)), range(table.stub, len(widths))
    room = max(PAGE_CHARACTERS - sum(widths[: table.stub]), PAGE_CHARACTERS // 2)
    groups = [list(span) for _, span in groupby(body, lambda j: table.columns[j].group)]
    spans = [part for group in groups for part in _pack(group, widths.__getitem__, room)]
    blocks = [
        Block(block.title, part)
        for block in table.blocks
        for part in _pack(block.rows, lambda _: 1, PAGE_ROWS - 1)
    ]
    for across in _pack(spans, lambda span: sum(widths[j] for j in span), room):
        kept = stub + [j for span in across for j in span]
        title = ""
        for down in _pack(blocks, lambda block: len(block.rows) + bool(block.title), PAGE_ROWS):
            # A page that starts under an earlier page's title repeats it.
            down[:1] = [Block(block.title or title, block.rows) for block in down[:1]]
            title = next((block.title for block in reversed(down) if block.title), "")
            yield replace(
                table,
                columns=[table.columns[j] for j in kept],
                blocks=[Block(b.title, [[row[j] for j in kept] for row in b.rows]) for b in down],
            )


def _pack(pieces: Sequence[T], size: Callable[[T], int], room: int) -> list[list[T]]:
    """As few packs as the room allows, and as even as they can be."""
    fewest = len(_fill(pieces, size, room))
    least = bisect_left(range(room), True, key=lambda r: len(_fill(pieces, size, r)) <= fewest)
    return _fill(pieces, size, least)


def _fill(pieces: Sequence[T], size: Callable[[T], int], room: int) -> list[list[T]]:
    packs: list[list[T]] = [[]]
    for piece in pieces:
        if packs[-1] and sum(map(size, [*packs[-1], piece])) > room:
            packs.append([])
        packs[-1].append(piece)
    return packs
