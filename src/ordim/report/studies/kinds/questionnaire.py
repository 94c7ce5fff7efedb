"""Runs on a real questionnaire: the five outputs of the paper's section 5."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ordim.report.studies.exhibits.figure import Plot, nothing_to_draw, panels
from ordim.report.studies.exhibits.labels import as_mathtext, counted, number
from ordim.report.studies.exhibits.measures import (
    Form,
    added,
    added_metrics,
    more,
    with_errors,
    written,
)
from ordim.report.studies.exhibits.notes import meanings, run_notes
from ordim.report.studies.exhibits.table import PAGE_CHARACTERS, Block, Column, Table, stub_columns
from ordim.report.studies.results import Measured, Study
from ordim.report.style import BLUE, INK
from ordim.study.measures.questionnaire import QUANTILES, Run, match_key
from ordim.study.spec.questionnaire_data import KeyedItem, read_key

TRACES = 6
TOP_ITEMS = 5
PER_LINE = 10


class Shown(NamedTuple):
    """The run that stands for a method: its first with the dimension that it chose most often."""

    name: str
    replicate: int
    run: Run
    keyed: list[KeyedItem | None]

    def items_of(self, trait: int) -> np.ndarray:
        """A domain's items, or those that load most on a trait that the key does not name."""
        domains = np.array([entry.domain if entry else "" for entry in self.keyed])
        named = domains == self.run.traits[trait]
        return np.flatnonzero(named if named.any() else self.strongest == trait)

    def top_items(self, trait: int) -> np.ndarray:
        return np.argsort(-np.abs(self.run.loadings[:, trait]), kind="stable")[:TOP_ITEMS]

    @property
    def strongest(self) -> np.ndarray:
        return np.abs(self.run.loadings).argmax(axis=1)

    @property
    def note(self) -> str:
        turned = "orthogonally toward the key" if any(self.keyed) else "by varimax"
        absent = [d for d in {e.domain: 0 for e in self.keyed if e} if d not in self.run.traits]
        return (
            f"Run {self.replicate}, the first with the most frequent dimension "
            f"({len(self.run.traits)}). Posterior mean slopes, rotated {turned}."
            + f" No trait stands for {', '.join(absent)}."
            * bool(absent)
        )


def questionnaire(study: Study) -> Iterator[Table | Plot]:
    yield from with_errors(study, partial(_dimensions_table, study))
    yield from added(study)
    traces = [plot for method in study.methods if (plot := _trace_plot(study, method))]
    yield from traces or [nothing_to_draw("No run has a trace of its dimension.")]
    shown = [run for method in study.methods if (run := shown_run(study, method))]
    yield from (_loadings_table(study, run) for run in shown)
    yield from (_top_items_table(study, run) for run in shown)
    if scored := [run for run in shown if run.run.score_quantiles.size]:
        yield _violin_plot(study, scored)
    yield from more(study, added_metrics(study))


def described(study: Study, method: str) -> pd.DataFrame:
    """The runs that succeeded, and that could then be described."""
    fits = study.fits(method, study.cells).reindex(columns=["replicate", "n_dimensions", "details"])
    return fits.dropna()


def runs_of(study: Study, method: str) -> dict[int, Run]:
    fits = described(study, method)
    return {fit.replicate: Run.from_json(fit.details) for fit in fits.itertuples()}


def shown_run(study: Study, method: str) -> Shown | None:
    fits = described(study, method)
    if fits.empty:
        return None
    fit = fits[fits["n_dimensions"] == fits["n_dimensions"].mode()[0]].iloc[0]
    run = Run.from_json(fit["details"])
    keyed = match_key(run.items, read_key(study.spec))
    return (
        Shown(study.method_name(method), fit["replicate"], run, keyed)
        if run.loadings.size
        else None
    )


def _dimensions_table(study: Study, form: Form) -> Table:
    def share(runs: int, total: int) -> str:
        p = runs / total
        return written(Measured(p, (p * (1 - p) / total) ** 0.5, total), total, form, None)

    blocks = []
    for method in study.methods:
        chosen = described(study, method)["n_dimensions"].tolist()
        counts = {number(k, 0): chosen.count(k) for k in sorted(set(chosen))}
        counts["Failed"] = study.failures(method, study.cells)
        total = sum(counts.values())
        name = study.method_name(method)
        rows = [[name, k, str(runs), share(runs, total)] for k, runs in counts.items() if runs]
        blocks.append(Block("", rows))
    sizes = study.rows[["n_respondents", "n_items"]].dropna().astype(int).to_numpy()
    notes = [
        f"Every run fits the same {counted(n, 'complete case')} of {q} items, with its own seed."
        for n, q in sizes[:1]
    ]
    return Table(
        f"{study.title}: the dimension selected in independent runs.",
        stub_columns("Method") + [Column(name) for name in ("Dimension", "Runs", "Share")],
        blocks,
        notes=notes + meanings(study, study.methods, []) + run_notes(study, study.methods, []),
    )


def _trace_plot(study: Study, method: str) -> Plot | None:
    runs = {replicate: run for replicate, run in runs_of(study, method).items() if run.trace.size}
    if not runs:
        return None
    replicates, name = list(runs), study.method_name(method)
    if len(runs) > TRACES:  # of 25, the paper's: 1, 5, 10, 15, 20 and 25
        later = np.ceil(np.linspace(0, len(runs), TRACES)[1:]).astype(int)
        replicates = [replicates[0], *(replicates[place - 1] for place in later)]
    across = min(len(replicates), 2)
    down = -(-len(replicates) // across)
    figure, axes = panels(down, across, height=0.6 + 1.4 * down, sharey=True)
    for panel, replicate in zip(axes.flat, replicates, strict=False):
        run = runs[replicate]
        panel.step(np.arange(len(run.trace)) * run.trace_step, run.trace, where="post", lw=1)
        panel.set_title(as_mathtext(f"{name}, run {replicate}"))
        panel.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        panel.xaxis.set_major_formatter("{x:,.0f}")
        panel.grid(axis="y")
    axes[0, 0].set_ylim(-0.3, max(runs[replicate].trace.max() for replicate in replicates) + 1)
    for panel in axes.flat[len(replicates) :]:
        panel.set_axis_off()
    figure.supxlabel("Sweep", size=9)
    figure.supylabel("Active columns", size=9)
    caption = f"{study.title}: the active columns of {name}, burn-in included."
    fits = study.fits(method, study.cells).set_index("replicate")["n_dimensions"]
    if all(runs[replicate].trace.min() > fits[replicate] for replicate in replicates):
        caption += " It detects more dimensions than it selects, and counts the others as minor."
    return Plot(caption, figure)


def _loadings_table(study: Study, shown: Shown) -> Table:
    run, groups, placed = shown.run, {}, set[int]()
    for k, trait in enumerate(run.traits):
        items = shown.items_of(k)
        groups[trait] = [f"{number(run.loadings[j, k], 2)} ({run.items[j]})" for j in items]
        placed.update(items)
    others = [
        f"{run.traits[k]} {number(run.loadings[j, k], 2)} ({run.items[j]})"
        for j, k in enumerate(shown.strongest)
        if j not in placed
    ]
    lines = [line for line in [*groups.items(), ("Others", others)] if line[1]]
    longest = max(len(entry) for _, entries in lines for entry in entries)
    fitting = max((PAGE_CHARACTERS - 20) // (longest + 2), 1)
    width = min(PER_LINE, fitting, max(len(entries) for _, entries in lines))
    blocks = []
    for trait, entries in lines:
        padded, starts = entries + [""] * width, range(0, len(entries), width)
        blocks.append(Block("", [["" if i else trait, *padded[i : i + width]] for i in starts]))
    return Table(
        f"{study.title}: each item's primary loading, by {shown.name}.",
        stub_columns("Trait") + [Column("", "Loading (item)", "l")] * width,
        blocks,
        notes=[shown.note, *["The other items are shown on their strongest trait."] * bool(others)],
        topic="loadings",
    )


def _top_items_table(study: Study, shown: Shown) -> Table:
    def row(item: int, trait: int) -> list[str]:
        entry = shown.keyed[item]
        keyed = f" ({entry.domain}{'+' if entry.sign > 0 else '−'})" if entry else ""
        loading = number(shown.run.loadings[item, trait], 2)
        return [f"{shown.run.items[item]}{keyed}", loading, entry.text if entry else ""]

    blocks = [
        Block("", [["" if i else trait, *row(j, k)] for i, j in enumerate(shown.top_items(k))])
        for k, trait in enumerate(shown.run.traits)
    ]
    return Table(
        f"{study.title}: the items with the largest loadings on each trait, by {shown.name}.",
        [*stub_columns("Trait", "Item"), Column("Loading"), Column("Text", align="l")],
        blocks,
        stub=3,
        notes=[shown.note, *["Brackets give an item's domain and direction."] * any(shown.keyed)],
        topic="top-items",
    )


def _violin_plot(study: Study, shown: list[Shown]) -> Plot:
    figure, axes = panels(len(shown), 1, height=2.3 * len(shown), sharey=True)
    for panel, (name, replicate, run, _) in zip(axes.flat, shown, strict=True):
        places = np.arange(len(run.traits))
        # Evenly spaced quantiles have the density of the scores themselves.
        violins = panel.violinplot(run.score_quantiles, places, showextrema=False, widths=0.8)
        for body in violins["bodies"]:
            body.set(facecolor=BLUE, alpha=0.4)
        low, median, high = np.array(
            [np.interp([0.25, 0.5, 0.75], QUANTILES, scores) for scores in run.score_quantiles.T]
        ).T
        panel.vlines(places, low, high, color=INK, lw=3)
        panel.plot(places, median, "o", color="white", markeredgecolor=INK)
        panel.set_xticks(places, map(as_mathtext, run.traits))
        panel.set(title=as_mathtext(f"{name}, run {replicate}"), ylabel="Score")
        panel.grid(axis="y")
    caption = (
        f"{study.title}: the respondents' posterior mean scores, with medians and quartiles. The "
        "violins span the middle 99%."
    )
    return Plot(caption, figure, "scores")
