"""The manuscript as a Word document, by python-docx."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt

from ordim.report.escaping import xml
from ordim.report.questionnaire.manuscript.document import (
    Document,
    Line,
    Run,
    Table,
    line,
    panels,
    widths,
)

TEXT_WIDTH = 9360  # twentieths of a point: 6.5 inches
_MARKS = {"italic": "<w:i/>", "bold": "<w:b/>", "subscript": '<w:vertAlign w:val="subscript"/>'}
_RULE = 'w:val="single" w:sz="6" w:color="000000"'
# Each paragraph style's size in points, and its format.
_STYLES: dict[str, tuple[int, dict[str, Any]]] = {
    "Heading": (12, {"alignment": WD_ALIGN_PARAGRAPH.CENTER, "keep_with_next": True}),
    "NewPage": (12, {"alignment": WD_ALIGN_PARAGRAPH.CENTER, "page_break_before": True}),
    "PageNumber": (12, {"alignment": WD_ALIGN_PARAGRAPH.RIGHT}),
    "Body": (12, {"first_line_indent": Inches(0.5)}),
    "Reference": (12, {"first_line_indent": Inches(-0.5), "left_indent": Inches(0.5)}),
    "TableNumber": (12, {"page_break_before": True, "keep_with_next": True}),
    "TableTitle": (12, {"keep_with_next": True}),
    "Stub": (10, {}),
    "Cell": (10, {"alignment": WD_ALIGN_PARAGRAPH.CENTER}),
    "Note": (10, {"space_before": Pt(6)}),
}


def write_word(document: Document, path: Path) -> None:
    file = docx.Document()
    properties = file.core_properties
    properties.author, properties.comments = "ordim", ""
    properties.created = properties.modified = datetime.now(UTC)
    file.sections[0].left_margin = file.sections[0].right_margin = Inches(1)
    for name, (size, form) in _STYLES.items():
        style = file.styles.add_style(f"APA{name}", WD_STYLE_TYPE.PARAGRAPH)
        style.font.name, style.font.size = "Times New Roman", Pt(size)
        gap = Pt(0 if size == 12 else 2)
        spacing = {"line_spacing": 2 if size == 12 else 1, "space_before": gap, "space_after": gap}
        for setting, value in (spacing | form).items():
            setattr(style.paragraph_format, setting, value)

    header = file.sections[0].header.paragraphs[0]
    header.style = file.styles["APAPageNumber"]
    header._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r/></w:fldSimple>'))

    cautions = [line("{}", text) for text in document.cautions]
    sections = {"Before you submit": cautions, **document.sections}
    blocks = []
    for heading, paragraphs in (*sections.items(), ("References", document.references)):
        turn = heading == "References" or (heading == "Method" and cautions)
        title = _paragraph([Run(heading, "bold")], "NewPage" if turn else "Heading")
        blocks += [title] * bool(paragraphs)
        kind = "Reference" if heading == "References" else "Body"
        blocks += [_paragraph(text, kind) for text in paragraphs]
    for place, table in enumerate(document.tables, 1):
        blocks.append(_paragraph([Run(f"Table {place}", "bold")], "TableNumber"))
        blocks.append(_paragraph([Run(table.title, "italic")], "TableTitle"))
        blocks.append(_paragraph([], "Note").join(map(_table, panels(table))))
        blocks.append(_paragraph([*line("*Note.* "), *table.note], "Note"))
    # As XML in one go: cell by cell, a long table takes python-docx many seconds.
    file.element.body[:0] = list(parse_xml(f"<w:body {nsdecls('w')}>{''.join(blocks)}</w:body>"))
    file.save(str(path))


def _table(table: Table) -> str:
    """Rules above and below, and under the header, which repeats on each page."""
    sizes = [round(TEXT_WIDTH * share) for share in widths(table)]

    def row(cells: list[Line], is_header: bool = False) -> str:
        rule = f"<w:tcBorders><w:bottom {_RULE}/></w:tcBorders>" * is_header
        content = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{size}" w:type="dxa"/>{rule}</w:tcPr>'
            f"{_paragraph(cell, 'Cell' if place else 'Stub')}</w:tc>"
            for place, (cell, size) in enumerate(zip(cells, sizes, strict=True))
        )
        return (
            f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{content}</w:tr>"
        )

    grid = "".join(f'<w:gridCol w:w="{size}"/>' for size in sizes)
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(sizes)}" w:type="dxa"/><w:tblBorders><w:top {_RULE}/>'
        f'<w:bottom {_RULE}/></w:tblBorders><w:tblLayout w:type="fixed"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{row(table.header, True)}{''.join(map(row, table.rows))}"
        "</w:tbl>"
    )


def _paragraph(runs: Line, style: str) -> str:
    content = "".join(
        f"<w:r><w:rPr>{_MARKS.get(mark, '')}</w:rPr>"
        f'<w:t xml:space="preserve">{xml(f".{text}.")[1:-1]}</w:t></w:r>'  # keeps the end spaces
        for text, mark in runs
    )
    return f'<w:p><w:pPr><w:pStyle w:val="APA{style}"/></w:pPr>{content}</w:p>'
