"""Counting real questionnaires: how often a count is one that the scoring key accepts."""

from collections.abc import Iterator

import numpy as np
from matplotlib.ticker import PercentFormatter

from ordim.report.studies.exhibits.confidence import confidence
from ordim.report.studies.exhibits.figure import Plot, panels
from ordim.report.studies.exhibits.labels import ABSENT, as_mathtext, counted, listed, percent
from ordim.report.studies.exhibits.measures import added_metrics, entry
from ordim.report.studies.exhibits.notes import meanings, run_notes
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.results import Cell, Study
from ordim.report.style import PALETTE
from ordim.study.spec.keyed import ITEMS, RESPONDENTS, SCALES

SURE = 0.9
FORMS = {"whole": "Whole questionnaires", "short": "Short forms"}
_OWN_COLUMNS = ("top_two", "items_placed", "item_ari")


def benchmark(study: Study) -> Iterator[Table | Plot]:
    forms = {
        title: [c for c in study.cells if ("form", form) in c] for form, title in FORMS.items()
    }
    forms = {title: cells for title, cells in forms.items() if cells}
    yield _overview(study, forms)
    yield _plot(study, forms)
    yield from confidence(study, forms, "accepted")
    yield _instruments(study)


def sources(study: Study) -> str:
    """What the data are, and what can be learned from them."""
    said = (
        f"The answers are real, to {counted(len(study.record['data']), 'questionnaire')}. A count "
        "is accepted if the folder's index lists it, which measures agreement with a literature "
        "and not a truth."
    )
    if any(("form", "short") in cell for cell in study.cells):
        said += (
            f" A short form is {SCALES[0]} to {SCALES[1]} scales of a questionnaire with simple "
            f"structure, each cut to at most {ITEMS[0]} to {ITEMS[1]} items, shuffled, for "
            f"{RESPONDENTS[0]} to {RESPONDENTS[1]:,} of its respondents. Forms of one "
            "questionnaire are not independent."
        )
    return " ".join([said, *_labelling(study)])


def _labelling(study: Study) -> list[str]:
    return [study.spec["labels"]] if study.spec.get("labels") else []


def _accepted(study: Study, method: str, cells: list[Cell]) -> int:
    return int((study.misses(method, cells) == 0).sum())


def _overview(study: Study, forms: dict[str, list[Cell]]) -> Table:
    metrics = [m for m in _OWN_COLUMNS if m in study.metrics]
    metrics += [m for m in added_metrics(study) if m not in metrics]
    heads = [*map(study.metric_name, metrics), "CPU seconds"]

    def row(method: str, cells: list[Cell]) -> list[str]:
        total, right = study.replicates(cells), _accepted(study, method, cells)
        stated = study.fits(method, cells).reindex(columns=["confidence"])["confidence"].dropna()
        sure = study.misses(method, cells).reindex(stated.index[stated >= SURE]) == 0
        shares = [len(sure) / total, sure.mean()] if len(stated) else [np.nan] * 2
        return [
            study.method_name(method),
            *(f"{right:,}", percent(right / total)),
            *(ABSENT if np.isnan(share) else percent(share) for share in shares),
            *(entry(study, method, cells, metric, "value") for metric in [*metrics, "cpu_seconds"]),
        ]

    columns = [Column("Number", "Accepted"), Column("Share", "Accepted")]
    columns += [Column(name, f"At least {percent(SURE)} sure") for name in ("Share", "Accepted")]
    notes = [sources(study), "A failed fit counts as not accepted."]
    notes += ["Items are placed only where the key has simple structure."] * (
        "items_placed" in metrics
    )
    if held_out := study.record.get("held_out"):
        names = listed(map(study.method_name, held_out))
        notes.append(f"Out of sample: {names} leaves each one's respondents out of its training.")
    return Table(
        f"{study.title}: how often each method's count is an accepted one.",
        [*stub_columns("Method"), *columns, *map(Column, heads)],
        [
            Block(f"{title} ({study.replicates(cells):,})", [row(m, cells) for m in study.methods])
            for title, cells in forms.items()
        ],
        notes=[
            *notes,
            *meanings(study, study.methods, metrics),
            *run_notes(study, study.methods, []),
        ],
    )


def _plot(study: Study, forms: dict[str, list[Cell]]) -> Plot:
    figure, axes = panels(1, len(forms), height=0.9 + 0.25 * len(study.methods), sharey=True)
    for panel, (title, cells) in zip(axes[0], forms.items(), strict=True):
        total = study.replicates(cells)
        shares = [_accepted(study, method, cells) / total for method in study.methods]
        names = [as_mathtext(study.method_name(method)) for method in study.methods]
        bars = panel.barh(names, shares, color=PALETTE[0], height=0.65)
        panel.bar_label(bars, [percent(share) for share in shares], padding=3, size=8)
        panel.set(title=f"{title} ({total:,})", xlabel="Accepted count", xlim=(0, 1.1))
        panel.set_xticks(np.linspace(0, 1, 5))
        panel.xaxis.set_major_formatter(PercentFormatter(1))
        panel.grid(visible=False, axis="y")
    axes[0, 0].invert_yaxis()
    caption = f"{study.title}: the share of questionnaires in which a method's count is accepted."
    return Plot(" ".join([caption, *_labelling(study)]), figure)


def _instruments(study: Study) -> Table:
    def count(method: str, cell: Cell) -> str:
        if (fits := study.fits(method, [cell])).empty or "k_hat" not in fits:
            return ABSENT
        chosen, nearest = fits.iloc[0][["k_hat", "k_true"]]
        return ABSENT if np.isnan(chosen) else "*" * int(chosen != nearest) + f"{chosen:.0f}"

    rows = []
    for name, about in study.record["data"].items():
        cell = (("instrument", name), ("form", "whole"))
        own = study.rows.query("instrument == @name and form == 'whole'")
        sizes = own[["n_respondents", "n_items"]].max()
        licence = f" (licence: {about['licence'].rpartition('licence: ')[2]})"
        rows.append(
            [
                name,
                *(ABSENT if np.isnan(size) else f"{size:,.0f}" for size in sizes),
                ", ".join(map(str, about["accepted"])),
                *(count(method, cell) for method in study.methods),
                about["credit"] + licence * bool(about["licence"]),
            ]
        )
    heads = ["n", "Items", "Accepted", *map(study.method_name, study.methods)]
    return Table(
        f"{study.title}: each method's count of each whole questionnaire.",
        [*stub_columns("Questionnaire"), *map(Column, heads), *stub_columns("Collected by")],
        [Block("", rows)],
        notes=[
            f"* marks a count that is not accepted, and {ABSENT} a failure.",
            *_labelling(study),
        ],
        topic="instruments",
    )
