"""The output folder of `ordim fit`, which changes only once every file is ready."""

import hashlib
import json
import os
import shlex
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any, TextIO

from ordim.model.responses import Responses
from ordim.posterior import storage
from ordim.posterior.fit import Fit
from ordim.report.questionnaire.figures.chart import Chart
from ordim.report.questionnaire.figures.svg import to_svg
from ordim.report.questionnaire.manuscript.latex import to_latex
from ordim.report.questionnaire.manuscript.prose import manuscript
from ordim.report.questionnaire.page import render_page
from ordim.report.questionnaire.review import FIGURES, Review
from ordim.report.questionnaire.summary import FORMAT, summarize
from ordim.report.questionnaire.tables import TABLES, write_csv

SUMMARY, REPORT, LATEX, WORD = "summary.json", "report.html", "manuscript.tex", "manuscript.docx"
FORMATS = ("svg", "pdf", "png")
_FIGURE_FILES = tuple(f"figure_{name}.{kind}" for name in FIGURES for kind in FORMATS)
FILES = (storage.FILE_NAME, *TABLES, REPORT, LATEX, WORD, *_FIGURE_FILES, SUMMARY)
# What release 0.1.1 wrote, whose summary does not list its files.
_FIRST_FILES = (*list(TABLES)[:6], REPORT)


def write_results(
    fit: Fit,
    out: str | PathLike[str],
    *,
    rotation: str = "oblimin",
    key: Any = None,
    level: float = 0.9,
    figures: str = "svg",
    source: str | PathLike[str] | None = None,
    command: str | Sequence[str] | None = None,
) -> dict[str, Any]:
    """Write the fit, its tables and its report to `out`, and return the summary.

    `source` and `command` are only recorded: the data's file, and what repeats the run.
    """
    folder = Path(out)
    check_destination(folder)
    if figures not in FORMATS:
        raise ValueError(f"figures is one of {', '.join(FORMATS)}, and not {figures!r}.")
    review = Review.of(fit, rotation, key, level)
    if not isinstance(command, str | None):
        command = shlex.join(command)
    summary = summarize(review, str(source) if source else None, command)
    charts = {name: chart() for name, chart in review.figures.items()}
    document = manuscript(review)

    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".ordim-") as staging:
        drafts = Path(staging)
        fit.save(drafts)
        for name, make in TABLES.items():
            if (table := make(review)) is not None:
                write_csv(table, drafts / name, ids=name == "scores.csv")
        for name, chart in charts.items():
            _write_figure(chart, drafts / f"figure_{name}.{figures}")
        (drafts / LATEX).write_text(to_latex(document), encoding="utf-8", errors="replace")
        if find_spec("docx"):
            from ordim.report.questionnaire.manuscript.word import write_word

            write_word(document, drafts / WORD)
        summary["files"] = [n for n in FILES if n in (REPORT, SUMMARY) or (drafts / n).exists()]
        summary["checksums"] = {
            n: _checksum(drafts / n) for n in (LATEX, WORD) if n in summary["files"]
        }
        page = render_page(review, summary, charts, document)
        (drafts / REPORT).write_text(page, encoding="utf-8", errors="replace")
        (drafts / SUMMARY).write_text(json.dumps(summary, indent=2) + "\n")
        _publish(drafts, folder)
    return summary


def check_destination(out: str | PathLike[str]) -> None:
    """Refuse a folder that cannot be written, or where a file of the user's would be replaced."""
    folder = Path(out)
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is not a folder. Give --out another name.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise ValueError(f"Cannot write in {nearest}. Give --out another folder.")
    earlier = _earlier_summary(folder)
    written = (*earlier.get("files", _FIRST_FILES), SUMMARY) if earlier else ()
    checksums = earlier.get("checksums", {})
    for name in FILES:
        path, reason = folder / name, ""
        if path.is_dir() or (path.exists() and name not in (*written, storage.FILE_NAME)):
            reason = "ordim did not write it"
        elif path.exists() and name in checksums and _checksum(path) != checksums[name]:
            reason = "it has been edited"
        if reason:
            raise ValueError(
                f"{path} would be replaced, and {reason}. Move it, or give --out another folder."
            )


def write_scores(
    fit: Fit, responses: Responses, folder: str | PathLike[str], file: str | PathLike[str] | TextIO
) -> None:
    """Score new respondents on the traits that `folder` reports, to a CSV file or a stream."""
    summary = _earlier_summary(Path(folder))
    if summary.get("format", FORMAT) > FORMAT:
        raise ValueError(f"A newer ordim wrote {folder}. Upgrade ordim.")
    traits = Review.of(fit, summary.get("rotation", "oblimin"), summary.get("key")).traits
    table = traits.score_table(responses)
    if not isinstance(file, str | PathLike):
        write_csv(table, file, ids=True)
        return
    path = Path(file)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".ordim-") as staging:
        write_csv(table, Path(staging, "scores.csv"), ids=True)
        Path(staging, "scores.csv").replace(path)


def _write_figure(chart: Chart, path: Path) -> None:
    if path.suffix == ".svg":
        path.write_text(to_svg(chart) + "\n", encoding="utf-8")
    else:  # Matplotlib takes longer than all the rest
        from ordim.report.questionnaire.figures.axes import save

        save(chart, path)


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _earlier_summary(folder: Path) -> dict[str, Any]:
    """What `write_results` last recorded in the folder; empty if it has not written there."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return {}
    return summary if isinstance(summary, dict) and "ordim" in summary else {}


def _publish(drafts: Path, folder: Path) -> None:
    """Put the drafts in the place of all the earlier files, or leave the folder as it was."""
    earlier, names = drafts / "earlier", os.listdir(drafts)
    earlier.mkdir()
    try:
        for name in FILES:
            if (folder / name).exists():
                (folder / name).replace(earlier / name)
            if name in names:
                (drafts / name).replace(folder / name)
    except BaseException:
        for name in FILES:
            if (earlier / name).exists():
                (earlier / name).replace(folder / name)
            elif name in names and not (drafts / name).exists():
                (folder / name).unlink()
        raise
