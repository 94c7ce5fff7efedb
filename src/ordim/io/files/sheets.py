"""The rows of a workbook's sheet, without the empty expanse before a stray cell."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from ordim.io.files.text import Row
from ordim.io.files.unpacking import ZIP, File, parsing, require_bytes
from ordim.io.options import listing, option
from ordim.io.table import Table, require_size

GAP = 200  # so many empty rows or columns end a table
MAX_OPEN_DOCUMENT = 300_000_000  # bytes of XML, which is held whole
MAX_OPEN_DOCUMENT_CELLS = 20_000_000

Sheet = dict[int, list[str]]  # the rows that hold anything, by number, without their empty ends


def sheet_rows(file: File, sheet: str | None, table: Table) -> Iterator[Row]:
    sheets = _sheets(file)
    sizes = {name: sum(map(len, rows.values())) for name, rows in sheets.items()}
    rows = sheets[choose(sizes, sheet, table, "sheet")]
    filled = sorted({j for cells in rows.values() for j, cell in enumerate(cells) if cell})
    width = (
        next((a for a, b in zip(filled, [*filled[1:], 10**9], strict=False) if b - a > GAP), -1) + 1
    )
    if filled and filled[-1] >= width:
        table.warnings.append(f"Cells far to the right of column {width:,} were not read.")
    require_size(len(rows), width)
    return _padded({n: cells[:width] for n, cells in rows.items() if any(cells[:width])}, width)


def choose(sizes: dict[str, int], name: str | None, table: Table, kind: str) -> str:
    """The sheet or object that the user names, or else the first of the larger ones."""
    if name is None:
        name, *rivals = [name for name, size in sizes.items() if 2 * size >= max(sizes.values())]
        if len(sizes) > 1:
            (table.warnings if rivals else table.notes).append(
                f"Of the {kind}s {listing(sizes)}, only {name!r} was read. "
                f"Choose another with {option('sheet')}."
            )
    elif name not in sizes:
        raise ValueError(f"No {kind} is named {name!r}. Give {option('sheet')} {listing(sizes)}.")
    return name


def _padded(rows: Sheet, width: int) -> Iterator[Row]:
    last = 0
    for number, cells in rows.items():
        far = number - last > GAP
        for empty in range(last + 1, number):
            yield empty, [] if far else [""] * width
        alone = far and last > 0 and sum(map(bool, cells)) == 1
        yield number, [f"Stray cell {max(cells)}"] if alone else cells + [""] * (width - len(cells))
        last = number


def _sheets(file: File) -> dict[str, Sheet]:
    data = file.read()
    if b"opendocument.spreadsheet" in file.start or _has_part(data, "content.xml"):
        return _open_document(file, data)
    with parsing(file.path, "an Excel workbook"):
        if not file.start.startswith(ZIP):  # which has at most 65,536 rows by 256 columns
            frames = pd.read_excel(data, None, header=None, dtype=str, na_filter=False)
            return {n: _sheet(f.fillna("#N/A").to_numpy().tolist()) for n, f in frames.items()}
        import openpyxl

        size = sum(part.file_size for part in zipfile.ZipFile(data).infolist())
        book = openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False)
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # or every row is padded to the farthest cell
            sheets[sheet.title] = _sheet(_tracked(sheet.iter_rows(values_only=True), file, size))
        return sheets


def _has_part(data: io.BytesIO, name: str) -> bool:
    return zipfile.is_zipfile(data) and name in zipfile.ZipFile(data).namelist()


def _tracked(rows: Iterable[Sequence[Any]], file: File, size: int) -> Iterator[Sequence[Any]]:
    done = 0
    for row in rows:
        done += 30 * len(row)  # about the XML of a cell
        if file.progress and row:
            file.progress(min(done, size), size)
        yield row


def _sheet(rows: Iterable[Sequence[Any]]) -> Sheet:
    sheet = {}
    for number, row in enumerate(rows, start=1):
        cells = ["" if cell is None else _text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            sheet[number] = cells
    return sheet


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def _open_document(file: File, data: io.BytesIO) -> dict[str, Sheet]:
    """Calamine fills in every cell up to the farthest, so long empty runs are cut short first."""
    kind = "an OpenDocument spreadsheet"
    archive = zipfile.ZipFile(data)
    require_bytes(file.path, sum(part.file_size for part in archive.infolist()), MAX_OPEN_DOCUMENT)
    with parsing(file.path, kind):
        from python_calamine import CalamineWorkbook

        content = archive.read("content.xml")
        for empty in (_EMPTY_CELLS, _EMPTY_ROWS):
            content = empty.sub(lambda run: run[1] + b"%d" % min(int(run[2]), GAP + 1), content)
        if _extent(content) > MAX_OPEN_DOCUMENT_CELLS:
            raise ValueError(f"it spans over {MAX_OPEN_DOCUMENT_CELLS:,} cells")
        shorter = io.BytesIO()
        with zipfile.ZipFile(shorter, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, content if name == "content.xml" else archive.read(name))
        shorter.seek(0)
        book = CalamineWorkbook.from_filelike(shorter)
        return {
            name: _sheet(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in book.sheet_names
        }


_EMPTY_CELLS = re.compile(rb'(number-columns-repeated=")(\d{3,})(?="(?:(?!value)[^<>])*/>)')
_EMPTY_ROWS = re.compile(
    rb'(number-rows-repeated=")(\d{3,})(?="[^<>]*(?:/>|>(?:\s*<[^<>]*/>)*\s*</table:table-row>))'
)


def _extent(content: bytes) -> int:
    """Rows by columns, with the repeats spelt out."""

    def count(xml: bytes, tag: bytes, kind: bytes) -> int:
        repeats = re.findall(rb'number-%s-repeated="(\d+)' % kind, xml)
        return xml.count(tag) + sum(int(times) - 1 for times in repeats)

    rows = content.split(b"<table:table-row")[1:]
    widest = max(
        (
            count(row, b"<table:table-cell", b"columns")
            for row in rows
            if b"<text:p" in row or b"value" in row
        ),
        default=0,
    )
    return widest * count(content, b"<table:table-row", b"rows")
