"""Small files that stand for vast ones give a result, a refusal or progress, in little memory."""

import gzip
import subprocess
import sys
import tracemalloc
import zipfile

import openpyxl
import pytest

from ordim import read_responses
from ordim.io.files import unpacking
from tests.io.samples import answers, assert_reads_as

CLEAN = answers(missing=0)
HEADER, BODY = CLEAN.to_csv(index=False).encode().split(b"\n", 1)


def workbook(path, stray):
    CLEAN.to_excel(path, index=False)
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"] = stray
    book.save(path)


def open_document(path, stray=None):
    """Written by hand, as calamine only reads."""

    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    def row(cells, more=""):
        return f"<table:table-row{more}>{cells}</table:table-row>"

    rows = [row("".join(map(cell, values))) for values in [CLEAN.columns, *CLEAN.to_numpy(int)]]
    if stray:
        empty = '<table:table-cell table:number-columns-repeated="16383"/>'
        rows += [row(empty, ' table:number-rows-repeated="1048500"'), row(empty + cell(stray))]
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="answers">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def expanding(path, megabytes):
    member = gzip.compress(BODY * (10**7 // len(BODY)))
    path.write_bytes(gzip.compress(HEADER + b"\n") + member * (megabytes // 10))


@pytest.mark.parametrize(
    ("write", "stray"), [(workbook, " "), (open_document, " "), (open_document, None)]
)
def test_stray_cell_at_the_end_of_a_sheet(tmp_path, write, stray):
    if write is open_document:
        pytest.importorskip("python_calamine")
    write(tmp_path / "a.xlsx", stray)
    assert_reads_as(read_responses(tmp_path / "a.xlsx"), CLEAN)


@pytest.mark.parametrize("cell", ["word " * 40_000, "a line, of text\n" * 13_000], ids=len)
def test_long_cell_is_no_open_quotation_mark(tmp_path, cell):
    CLEAN.assign(remark=["", cell] + [""] * 58).to_csv(tmp_path / "a.csv", index=False)
    assert_reads_as(read_responses(tmp_path / "a.csv"), CLEAN)


def test_file_past_the_limit_is_never_held(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 10**8)
    expanding(tmp_path / "a.gz", 300)
    seen = []
    tracemalloc.start()
    with pytest.raises(ValueError, match="too large"):
        read_responses(tmp_path / "a.gz", progress=lambda done, _: seen.append(done))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4e7 and len(seen) > 20 and max(seen) < 1.1e8


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not cap the address space")
@pytest.mark.parametrize(
    ("write", "how", "first_words"),
    [
        (workbook, " ", ("60 respondents", "Reading")),
        (expanding, 900, ("Reading",)),
        (expanding, 2500, ("ordim: ", "Reading")),
    ],
)
def test_answer_within_a_gigabyte(tmp_path, write, how, first_words):
    write(tmp_path / "a.xlsx", how)
    capped = 'ulimit -v 1000000; OPENBLAS_NUM_THREADS=1 exec "$0" -m ordim inspect "$1" 2>&1'
    command = ["sh", "-c", capped, sys.executable, tmp_path / "a.xlsx"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        line = process.stdout.readline()
        process.kill()
    assert line.startswith(first_words) and "memory" not in line
