"""From a folder of results to all its tables, figures and reports."""

import os
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeGuard

import matplotlib

from ordim.report.studies.accounts import accounts
from ordim.report.studies.ademp import ademp
from ordim.report.studies.exhibits.booklet import booklet
from ordim.report.studies.exhibits.figure import Plot
from ordim.report.studies.exhibits.measures import cpu_table
from ordim.report.studies.exhibits.page import Part, Section, html_page, markdown_page
from ordim.report.studies.exhibits.table import Table, to_latex, to_markdown
from ordim.report.studies.kinds.benchmark import benchmark
from ordim.report.studies.kinds.parameters import parameters
from ordim.report.studies.kinds.questionnaire import questionnaire
from ordim.report.studies.kinds.recovery import comparison, recovery, sensitivity
from ordim.report.studies.kinds.selection import selection
from ordim.report.studies.kinds.stress import stress
from ordim.report.studies.own import own_exhibits, topic
from ordim.report.studies.reproduction.matching import Matched
from ordim.report.studies.reproduction.sections import findings
from ordim.report.studies.results import Study, load_config, load_studies
from ordim.report.style import STYLE
from ordim.study.files import write_bytes, write_text

KINDS: dict[str, Callable[[Study], Iterator[Table | Plot]]] = {
    "recovery": recovery,
    "comparison": comparison,
    "selection": selection,
    "stress": stress,
    "sensitivity": sensitivity,
    "questionnaire": questionnaire,
    "benchmark": benchmark,
}
COMPARISON = "published"  # the name of the files that set our results beside the paper's
SHIPPED_RUNS = ("paper", "quick")
SHIPPED_STUDIES = {"recovery", "oracle_comparison", "selection", "stress", "sensitivity"}
SHIPPED_STUDIES |= {"ipip", "keyed"}
LAST_TOPICS = ("mcse", "more", "more-mcse", "cpu")


def render(results: Path, figures: Path, pdf: bool = True) -> list[str]:
    """Write everything, and return the lines that tell a user where it is."""
    studies = load_studies(results)
    matched = Matched(studies if _is_reproduction(load_config(results)) else [])
    tables, exhibits, problems = results / "tables", {}, {}
    with matplotlib.rc_context({**matplotlib.rcParamsDefault, **STYLE}):
        for study in studies:
            own, problems[study.name] = own_exhibits(study)
            exhibits[study.name] = exhibits_of(study, own)
        sections = list(findings(matched)) if matched.studies else []
        if compared := [p for s in sections for p in s.parts + s.details if _is_exhibit(p)]:
            exhibits.setdefault(COMPARISON, []).extend(compared)
        images = _write(exhibits, results, figures)

    for study in studies:
        shipped = bool(matched.studies) and study.name in SHIPPED_STUDIES
        sections.append(_section(study, exhibits[study.name], problems[study.name], shipped))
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
    if "recovery" in matched.studies:
        lines.append(f"Table 1: {tables / 'recovery.md'} and {tables / 'recovery.tex'}")
    for study in studies:
        lines += [f"{study.name}: {line}" for line in problems[study.name]]
    return lines


def exhibits_of(study: Study, own: Sequence[Table | Plot] = ()) -> list[Table | Plot]:
    """All of a study's tables and figures, each with any doubts about its rows."""
    shown = [*KINDS[study.spec["kind"]](study), *parameters(study), *own]
    shown += [] if study.spec["kind"] == "benchmark" else [cpu_table(study)]  # it has a column
    shown.sort(key=lambda e: LAST_TOPICS.index(e.topic) if e.topic in LAST_TOPICS else -1)
    if not study.doubts:
        return shown
    return [
        replace(exhibit, notes=[*study.doubts, *exhibit.notes])
        if isinstance(exhibit, Table)
        else replace(exhibit, caption=" ".join([exhibit.caption, *study.doubts]))
        for exhibit in shown
    ]


def _is_reproduction(config: Mapping[str, Any]) -> bool:
    stated = config.get("reproduction")
    return config.get("name") in SHIPPED_RUNS if stated is None else stated


def _is_exhibit(part: Part) -> TypeGuard[Table | Plot]:
    return isinstance(part, Plot) or (isinstance(part, Table) and not part.prose)


def _section(
    study: Study, shown: Sequence[Table | Plot], problems: list[str], shipped: bool
) -> Section:
    """In a reproduction, the short report leaves out what the comparison speaks for."""
    opening: list[Part] = [*study.doubts, *problems]
    if shipped:
        brief = study.spec["kind"] in ("selection", "stress", "sensitivity", "benchmark")
        main: list[Table | Plot] = [
            e for e in shown if brief and isinstance(e, Table) and not e.topic
        ]
        main += [e for e in shown if e.topic in map(topic, study.spec.get("exhibits") or [])]
    else:
        opening += ademp(study)
        main = [e for e in shown if e.topic not in LAST_TOPICS]
    return Section(study.title, [*opening, *main], [e for e in shown if e not in main])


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
