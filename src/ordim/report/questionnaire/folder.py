"""The output folder of `ordim fit`, which changes only once every file is ready."""

import json
import os
import shlex
import tempfile
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TextIO

from ordim.model.responses import Responses
from ordim.posterior import storage
from ordim.posterior.fit import Fit
from ordim.posterior.key import read_key
from ordim.posterior.traits import Traits
from ordim.report.questionnaire.page import render_page
from ordim.report.questionnaire.summary import FORMAT, summarize
from ordim.report.questionnaire.tables import TABLES, score_table, write_csv

SUMMARY, REPORT = "summary.json", "report.html"
FILES = (storage.FILE_NAME, *TABLES, REPORT, SUMMARY)


def write_results(
    fit: Fit,
    out: str | PathLike[str],
    *,
    rotation: str = "oblimin",
    key: Any = None,
    source: str | PathLike[str] | None = None,
    command: str | Sequence[str] | None = None,
) -> dict[str, Any]:
    """Write the fit, its tables and its report to `out`, and return the summary.

    `source` and `command` are only recorded: the data's file, and what repeats the run.
    """
    folder = Path(out)
    check_destination(folder)
    traits, warnings = _rotate(fit, rotation, key)
    if not isinstance(command, str | None):
        command = shlex.join(command)
    summary = summarize(fit, traits, warnings, str(source) if source else None, command)
    page = render_page(fit, traits, summary)

    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".ordim-") as staging:
        drafts = Path(staging)
        fit.save(drafts)
        for name, table in TABLES.items():
            write_csv(table(fit, traits), drafts / name)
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
    replaceable = FILES if _earlier_summary(folder) else (storage.FILE_NAME,)
    for name in FILES:
        path = folder / name
        if path.is_dir() or (path.exists() and name not in replaceable):
            raise ValueError(
                f"{path} would be replaced, and ordim did not write it. "
                "Move it, or give --out another folder."
            )


def write_scores(
    fit: Fit, responses: Responses, folder: str | PathLike[str], file: str | PathLike[str] | TextIO
) -> None:
    """Score new respondents on the traits that `folder` reports, to a CSV file or a stream."""
    summary = _earlier_summary(Path(folder))
    if summary.get("format", FORMAT) > FORMAT:
        raise ValueError(f"A newer ordim wrote {folder}. Upgrade ordim.")
    traits = fit.rotate(summary.get("rotation", "oblimin"), key=summary.get("key"))
    table = score_table(responses, *traits.score(responses))
    if not isinstance(file, str | PathLike):
        write_csv(table, file)
        return
    path = Path(file)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".ordim-") as staging:
        write_csv(table, Path(staging, "scores.csv"))
        Path(staging, "scores.csv").replace(path)


def _rotate(fit: Fit, rotation: str, key: Any) -> tuple[Traits, list[str]]:
    """A key with the wrong number of traits shows only after the fit, which it must not cost."""
    if key is not None:
        key = read_key(key, fit.responses.items)
        expected = len(set(key.values()))
        if expected != fit.n_dimensions:
            return fit.rotate(), [
                f"The key was not used: it names {expected} traits, and the fit has "
                f"{fit.n_dimensions}. The rotation is oblimin. To rotate toward the key, add "
                f"--dimensions {expected}."
            ]
    return fit.rotate(rotation, key=key), []


def _earlier_summary(folder: Path) -> dict[str, Any]:
    """What `write_results` last recorded in the folder; empty if it has not written there."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return {}
    return summary if isinstance(summary, dict) and "ordim" in summary else {}


def _publish(drafts: Path, folder: Path) -> None:
    """Move all the drafts into the folder, or leave it as it was."""
    earlier = drafts / "earlier"
    earlier.mkdir()
    try:
        for name in FILES:
            if (folder / name).exists():
                (folder / name).replace(earlier / name)
            (drafts / name).replace(folder / name)
    except BaseException:
        for name in FILES:
            if (earlier / name).exists():
                (earlier / name).replace(folder / name)
            elif not (drafts / name).exists():
                (folder / name).unlink()
        raise
