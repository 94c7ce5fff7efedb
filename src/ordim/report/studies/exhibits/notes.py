"""The notes that let a table or a figure be read on its own."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ordim.methods import METHODS
from ordim.report.studies import names
from ordim.report.studies.exhibits.labels import counted, is_share, listed
from ordim.report.studies.results import Cell, Study, project
from ordim.study.spec import plugins
from ordim.study.spec.task import TRUTH

ORACLES = {
    "n_dimensions": "the true dimension",
    "model": "the true model",
    "threshold_bounds": "the interval that each true threshold was drawn from",
}
LISTED_CELLS = 3


def figure_caption(study: Study, subject: str, metrics: Sequence[str]) -> str:
    notes = [replicates_note(study), *run_notes(study, study.methods, metrics)]
    return " ".join([f"{study.title}: {subject}", *notes])


def replicates_note(study: Study) -> str:
    sizes = [study.replicates([cell]) for cell in study.cells]
    fewest = f"{min(sizes):,} to " if min(sizes) < max(sizes) else ""
    return f"{fewest}{counted(max(sizes), 'replicate')} in each cell."


def meanings(
    study: Study, methods: Sequence[str], metrics: Sequence[str], axes: Sequence[str] = ()
) -> list[str]:
    """What the symbols and abbreviations stand for."""
    symbols = [a for a in dict.fromkeys([*study.axes, *axes]) if a not in study.titles]
    fixed = {m: {k: v for k, v in study.entry(m).items() if k not in study.axes} for m in methods}
    groups: list[Mapping[str, str | None]] = [
        {study.axis_name(a): names.SYMBOLS.get(a) for a in symbols},
        {study.metric_name(m): names.METRICS[m].meaning for m in metrics if m in names.METRICS},
        {
            study.method_name(m): names.method_meaning(m, fixed[m]) or _variant(study, m)
            for m in methods
        },
    ]
    said = ([f"{name} is {meaning}" for name, meaning in g.items() if meaning] for g in groups)
    return [f"{'; '.join(clauses)}." for clauses in said if clauses]


def settings_text(study: Study, settings: Mapping[str, Any]) -> str:
    texts = {key: v if isinstance(v, str) else json.dumps(v) for key, v in settings.items()}
    return study.cell_name(tuple(texts.items()))


def run_notes(study: Study, methods: Sequence[str], metrics: Sequence[str]) -> list[str]:
    """What a reader must know of these methods' fits: oracles, limits, and what went wrong."""
    notes = [*oracle_notes(study, methods), *_reach_notes(study, methods)]
    rows = study.rows.reindex(columns=["method", "status", "converged", "warned"])
    ok, fits = rows["status"] == "ok", Counter(rows["method"])
    problems = {
        "Failed, and left out of the other entries:": Counter(rows.loc[~ok, "method"]),
        "Kept, though not converged:": Counter(rows.loc[ok & (rows["converged"] == 0), "method"]),
        "Kept, with a warning:": Counter(rows.loc[ok & (rows["warned"] == 1), "method"]),
    }
    failed: dict[str, Counter[str]] = {}
    for (method, name, _), count in study.metric_errors.items():
        failed.setdefault(name, Counter())[method] += count
    problems |= {f"The metric {name} failed in": counts for name, counts in failed.items()}
    for metric in metrics:
        blanks = Counter[str]()
        for method in methods:
            if found := study.pooled(method, study.cells, metric):
                blanks[method] = int(ok[rows["method"] == method].sum()) - found.replicates
        if blanks != failed.get(name := study.metric_name(metric)):
            problems[f"{name} has no value in"] = blanks
    for problem, counts in problems.items():
        parts = [
            f"{counts[m]:,} of {counted(fits[m], 'fit')} by {study.method_name(m)}"
            for m in methods
            if counts[m] > 0
        ]
        if parts:
            notes.append(f"{problem} {'; '.join(parts)}.")
    if not any("target" in doubt for doubt in study.doubts):  # they stand beside these notes
        notes += target_notes(study, methods, metrics)
    return notes


def target_notes(study: Study, methods: Sequence[str], metrics: Sequence[str]) -> Iterator[str]:
    for metric, target in study.targets.items():
        size = f"{100 * target:g}%" if is_share(metric) else f"{target:g}"
        lead = f"The target MCSE of {size} for {study.metric_name(metric)}"
        short = [
            c for c in study.cells if any(study.short_of_target(m, c, metric) for m in methods)
        ]
        if metric not in study.metrics and metric != "cpu_seconds":
            yield f"{lead} could not be applied: no fit has that metric."
        elif short and metric in metrics:
            yield f"{lead} was not reached{_where(study, short)}."


def oracle_notes(study: Study, methods: Sequence[str]) -> Iterator[str]:
    told: dict[str, list[str]] = {}
    for method in methods:
        for setting, value in study.settings(method).items():
            if value == TRUTH and setting not in study.axes:
                told.setdefault(setting, []).append(study.method_name(method))
    for setting, given in told.items():
        verb = "is" if len(given) == 1 else "are"
        yield f"Oracle: {listed(given)} {verb} given {ORACLES.get(setting, f'the true {setting}')}."
    for axis in study.axes:
        if axis in ORACLES and (cell := ((axis, TRUTH),)) in project(study.cells, [axis]):
            yield f"Oracle: where {study.cell_name(cell)}, a method is given {ORACLES[axis]}."


def _reach_notes(study: Study, methods: Sequence[str]) -> Iterator[str]:
    """Where a method's settings rule the true dimension out."""
    beyond: dict[tuple[int, str], list[str]] = {}
    for method in methods if "k_true" in study.rows else []:
        cells: dict[int, list[Cell]] = {}
        for cell in study.cells:
            most = _most_dimensions(study, method, cell)
            if most is not None and (study.fits(method, [cell])["k_true"] > most).any():
                cells.setdefault(most, []).append(cell)
        for most, out_of_reach in cells.items():
            where = _where(study, out_of_reach)
            beyond.setdefault((most, where), []).append(study.method_name(method))
    for (most, where), limited in beyond.items():
        limit = f"at most {counted(most, 'dimension')}"
        yield f"As set, {listed(limited)} can choose {limit}, and so cannot reach the truth{where}."


def _most_dimensions(study: Study, method: str, cell: Cell) -> int | None:
    estimator = study.settings(method)["estimator"]
    if estimator == "coss":  # its last column is always a spike
        return study.setting(method, cell, "max_columns") - 1
    return max(study.setting(method, cell, "candidates")) if estimator == "criteria" else None


def _where(study: Study, cells: Sequence[Cell]) -> str:
    if len(cells) > LISTED_CELLS:
        return f" in {len(cells)} of the {len(study.cells)} cells"
    return f" in {listed(f'“{study.cell_name(cell)}”' for cell in cells)}" if any(cells) else ""


def _variant(study: Study, method: str) -> str:
    """How a method differs from the study's first with the same built-in estimator."""
    estimator = study.settings(method)["estimator"]
    first = next(m for m in study.methods if study.settings(m)["estimator"] == estimator)
    if estimator not in METHODS or method == first or method != study.label(method):
        return ""
    own, other = (plugins.defaults(estimator) | study.settings(m) for m in (method, first))
    changed = {k: v for k, v in own.items() if v != other.get(k) and k not in study.axes}
    return f"{study.method_name(first)} with {settings_text(study, changed)}" * bool(changed)
