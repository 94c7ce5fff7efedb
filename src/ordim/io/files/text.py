"""From the bytes of a delimited text file to its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from os import PathLike
from pathlib import Path

import pandas as pd

from ordim.io.files.unpacking import LONGEST_LINE, File
from ordim.io.table import require_size

Row = tuple[int, list[str]]  # where it starts in the file, counted from 1, and its cells

SEPARATORS = "\t;|,"  # the comma is last, as it may be a decimal mark
SAMPLE_LINES = 200
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
FOREIGN_WORDS = 2000  # enough to tell the encoding
_JSON_OR_MARKUP = re.compile(
    r'[\s\[]*\{\s*"|\s*\[\s*\[|\s*<(!doctype|html|table |\?xml)', re.IGNORECASE
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949"]


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("ordim.western", _as_western)


def text_rows(file: File, notes: list[str]) -> Iterator[Row]:
    """Rows come one at a time, with [] for a blank line, so the text is never held whole."""
    encoding = find_encoding(file.blocks(), notes)

    def lines(tracked: bool = True) -> Iterator[str]:
        with io.TextIOWrapper(file.open(tracked), encoding, errors="ordim.western") as stream:
            yield from stream

    if file.has_endless_line:
        raise ValueError(
            f"A line is over {LONGEST_LINE >> 20} MB long, so this is no table. Save the answers "
            "as CSV, with a row for each respondent."
        )
    sample = [line for line in islice(lines(False), SAMPLE_LINES) if line.strip()]
    start = "".join(sample)
    if _JSON_OR_MARKUP.match(start) or len(re.findall("[\0-\x08]", start)) > len(start) / 20:
        raise ValueError(
            "This is JSON, markup or binary data, and not a CSV, Excel, SPSS or Stata file. "
            "Save it as one of those."
        )
    found = {separator: _widths(sample, separator) for separator in SEPARATORS}
    widths = {s: max(own, key=lambda w: (own[w], w), default=0) for s, own in found.items()}
    # JSON or a display order may put more marks in a row than its separators, but none in a header.
    lines_alike = {s: found[s][width] if width > 1 else 0 for s, width in widths.items()}
    widths = {s: w for s, w in widths.items() if lines_alike[s] == max(lines_alike.values())}
    widest = max(widths.values())
    require_size(file.n_lines - 1, max(widest, 1))
    if widest <= 1:
        return _rows((line.strip() + "\n" for line in lines()), " ")
    return _rows(lines(), next(s for s, width in widths.items() if width > max(1, widest / 2)))


class _Unreadable(ValueError, OSError):
    """Bad input, which callers of release 0.1.1 catch as an `OSError`."""


def small_table(path: str | PathLike[str], what: str, fix: str) -> pd.DataFrame:
    """A key or a codebook: a CSV file with one header, as text."""
    try:
        text = decoded(Path(path).expanduser().read_bytes()).lstrip("\r\n")
    except OSError as error:
        raise _Unreadable(
            f"Cannot read the {what} {path}: {error.strerror}. Check the path."
        ) from None
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        header, *rows = filter(None, csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    except (csv.Error, ValueError) as error:
        raise ValueError(f"Cannot read the {what} {path}. {fix}") from error
    width = len(header)
    if all(len(row) == width + 1 for row in rows) and any(row[-1] for row in rows):
        rows = [row[1:] for row in rows]  # R writes row names with no heading
    return pd.DataFrame([(row + [""] * width)[:width] for row in rows], columns=header)


def decoded(data: bytes, encoding: str | None = None) -> str:
    return data.decode(encoding or find_encoding([data], []), errors="ordim.western")


def find_encoding(blocks: Iterable[bytes], notes: list[str]) -> str:
    blocks = iter(blocks)
    data = next(blocks, b"")
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:1000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return encoding
    words = (
        match[0]
        for block in chain([data], blocks)
        if not block.isascii()
        for match in re.finditer(rb"[\x80-\xff][@-\xff]*", block)
    )
    foreign = list(islice(words, FOREIGN_WORDS))
    invalid = [word for word in foreign if "\ufffd" in word.decode(errors="replace")]
    if not invalid:
        return "utf-8"
    # Accents come one at a time among plain letters. Other scripts come in runs.
    in_runs = sum(bool(re.search(rb"[\x80-\xff].?[\x80-\xff]{2}", word)) for word in invalid)
    guess = _code_page(b" ".join(dict.fromkeys(invalid))) if in_runs > len(foreign) / 3 else None
    notes.append(
        f"The file is not UTF-8, and was read as {guess or 'cp1252'}. "
        "If its names look wrong, save it as UTF-8."
    )
    return guess or "utf-8"  # whose errors are read as cp1252, so a mix of the two reads well


def _code_page(words: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None


def _widths(lines: list[str], separator: str) -> Counter[int]:
    """How many rows have each number of cells."""
    widths: Counter[int] = Counter()
    try:
        with _long_cells():
            widths.update(map(len, csv.reader(lines, delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        pass  # judge by the rows before it; the reading itself reports the line
    return widths


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        with _long_cells():
            for cells in reader:
                if reader.line_num > line and _swallowed_rows(cells, separator):
                    raise csv.Error
                yield line, cells if len(cells) > 1 or "".join(cells).strip() else []
                line = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"Line {line} opens a quotation mark that it does not close. Close or remove it."
        ) from None


@contextmanager
def _long_cells() -> Iterator[None]:
    """The csv module stops at 128 KB, and its limit is the whole process's."""
    before = csv.field_size_limit(2 * LONGEST_LINE)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _swallowed_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell that spans lines holds a whole row's separators, and is not just prose."""
    least = max(len(cells) - 1, 2)
    return any(
        cell.count(separator) >= max(least, cell.count(" ") // 4, least * breaks // 2)
        for cell in cells
        if (breaks := len(re.findall("\n+", cell)))
    )
