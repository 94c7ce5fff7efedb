"""From a folder of results to all its tables, figures and reports."""

import os
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from pathlib import Path
from typing import TypeGuard

import matplotlib

from ordim.report.studies.accounts import accounts
from ordim.report.studies.exhibits.booklet import booklet
from ordim.report.studies.exhibits.figure import Plot
from ordim.report.studies.exhibits.page import Part, Section, html_page, markdown_page
from ordim.report.studies.exhibits.table import Table, to_latex, to_markdown
from ordim.report.studies.kinds.questionnaire import questionnaire
from ordim.report.studies.kinds.recovery import comparison, recovery, sensitivity
from ordim.report.studies.kinds.selection import selection
from ordim.report.studies.kinds.stress import stress
from ordim.report.studies.reproduction.matching import Matched
from ordim.report.studies.reproduction.sections import findings
from ordim.report.studies.results import Study, load_studies
from ordim.report.style import STYLE
from ordim.study.files import write_bytes, write_text

KINDS: dict[str, Callable[[Study], Iterator[Table | Plot]]] = {
    "recovery": recovery,
    "comparison": comparison,
    "selection": selection,
    "stress": stress,
    "sensitivity": sensitivity,
    "questionnaire": questionnaire,
}
COMPARISON = "published"  # the name of the files that set our results beside the paper's


def render(results: Path, figures: Path, pdf: bool = True) -> list[str]:
    """Write everything, and return the lines that tell a user where it is."""
    studies = load_studies(results)
    matched, tables = Matched(studies), results / "tables"
    with matplotlib.rc_context({**matplotlib.rcParamsDefault, **STYLE}):
        exhibits = {study.name: list(KINDS[study.spec["kind"]](study)) for study in studies}
        sections = list(findings(matched)) if matched.studies else []
        if compared := [p for s in sections for p in s.parts + s.details if _is_exhibit(p)]:
            exhibits.setdefault(COMPARISON, []).extend(compared)
        images = _write(exhibits, results, figures)

    sections += [_section(study, exhibits[study.name], bool(sections)) for study in studies]
    sections += [accounts(studies)] if studies else []
    title = f"{'Reproduction report' if matched.studies else 'Results'}: {results.resolve().name}"
    write_text(results / "report.html", html_page(title, sections))
    write_text(results / "report.md", markdown_page(title, sections, images))

    lines = [f"Tables are in {tables}, and figures in {figures}."]
    if pdf and exhibits and shutil.which("pdflatex"):
        try:
            write_bytes(results / "tables.pdf", booklet(exhibits.values()))
            lines.append(f"All of them as one PDF: {results / 'tables.pdf'}")
        except RuntimeError as error:
            (results / "tables.pdf").unlink(missing_ok=True)
            lines.append(f"pdflatex could not make one PDF of them: {error}")
    lines.append(f"The report: {results / 'report.html'}")
    if "recovery" in exhibits:
        lines.append(f"Table 1: {tables / 'recovery.md'} and {tables / 'recovery.tex'}")
    return lines


def _is_exhibit(part: Part) -> TypeGuard[Table | Plot]:
    return isinstance(part, Plot) or (isinstance(part, Table) and not part.prose)


def _section(study: Study, shown: Sequence[Table | Plot], compared: bool) -> Section:
    """The short report has a study's main tables, unless the comparison speaks for them."""
    brief = not compared or study.spec["kind"] in ("selection", "stress", "sensitivity")
    main = [e for e in shown if brief and isinstance(e, Table) and not e.topic]
    others = sorted((e for e in shown if e not in main), key=lambda e: e.topic in ("mcse", "cpu"))
    return Section(study.title, [*main], [*others])


def _write(
    exhibits: Mapping[str, Sequence[Table | Plot]], results: Path, figures: Path
) -> dict[Plot, str]:
    """Write the tables and figures. Returns where each figure is, as seen from the report."""
    files: dict[Path, bytes] = {}
    images = {}
    for name, shown in exhibits.items():
        pages: Counter[tuple[type, str]] = Counter()
        for exhibit in shown:
            pages[kind := (type(exhibit), exhibit.topic)] += 1
            stem = f"{name}-{exhibit.topic}".removesuffix("-")
            numbered = stem if pages[kind] == 1 else f"{stem}-{pages[kind]}"
            if clash := {stem, numbered} & (exhibits.keys() - {name}):
                raise ValueError(f"Rename the study {min(clash)}: {name} has a file of that name.")
            if isinstance(exhibit, Plot):
                files[figures / f"{numbered}.png"] = exhibit.png
                files[figures / f"{numbered}.pdf"] = exhibit.pdf
                images[exhibit] = os.path.relpath(figures / f"{numbered}.png", results)
                continue
            for suffix, text in {
                "tex": to_latex(exhibit, numbered),
                "md": to_markdown(exhibit),
            }.items():
                path = results / "tables" / f"{stem}.{suffix}"
                files[path] = (files[path] + b"\n" if path in files else b"") + text.encode()
    for path, content in files.items():
        write_bytes(path, content)
    for name in exhibits:
        _remove_stale(name, files.keys(), results)
    return images


def _remove_stale(name: str, written: Set[Path], results: Path) -> None:
    """A page left from a larger grid would pass for part of this one."""
    other_studies = tuple(folder.name for folder in results.glob(f"{name}-*"))
    for folder, suffix in {(path.parent, path.suffix) for path in written}:
        for path in set(folder.glob(f"{name}-*{suffix}")) - written:
            if not path.name.startswith(other_studies):
                path.unlink()
