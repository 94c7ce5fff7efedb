"""A study's design under the headings of Morris, White and Crowther (2019), from what was run."""

import math
from collections.abc import Iterator

from ordim.report.studies import names
from ordim.report.studies.exhibits.labels import ABSENT, counted, is_share, listed, number
from ordim.report.studies.exhibits.measures import digits_of
from ordim.report.studies.exhibits.notes import (
    meanings,
    oracle_notes,
    replicates_note,
    settings_text,
    target_notes,
)
from ordim.report.studies.exhibits.page import Heading, Part
from ordim.report.studies.exhibits.table import Block, Column, Table, stub_columns
from ordim.report.studies.kinds.benchmark import sources
from ordim.report.studies.results import Study, project
from ordim.study.spec import plugins

SHARE_GOAL = 0.01
_RANGES = {"n_respondents": "respondents", "n_items": "items", "k_true": "true dimensions"}


def ademp(study: Study) -> Iterator[Part]:
    """The five headings with their content, and then the heading of the results."""
    yield "The design is set out in the ADEMP form of Morris, White and Crowther (2019)."
    yield Heading("Aims")
    yield study.spec.get("aims") or "None is stated. Give the study its aims in the config."
    yield Heading("Data-generating mechanisms")
    real = {"questionnaire": _real_data, "benchmark": _keyed_data}
    yield from real.get(study.spec["kind"], _mechanisms)(study)
    yield Heading("Estimands")
    yield _estimands(study)
    yield Heading("Methods")
    yield _methods(study)
    yield Heading("Performance measures")
    yield _performance(study) if study.metrics else "No fit gave a measure."
    yield Heading("Results")


def replicates_needed(study: Study, metric: str, goal: float) -> int | None:
    """In the cell that needs most. An MCSE falls with the square root of the replicates."""
    needs = [
        study.replicates([cell]) * (error / goal) ** 2
        for method in study.methods
        for cell in study.cells
        if 0 < (error := study.precision(method, cell, metric)) < math.inf
    ]
    return max(math.ceil(round(max(needs), 6)), 2) if needs else None


def _real_data(study: Study) -> Iterator[Part]:
    runs = counted(study.replicates(study.cells), "run")
    yield (
        f"None: the answers are real, and the truth is unknown. Each method has {runs} on the same "
        f"respondents, each with its own seed. {_ranges(study)}"
    )


def _keyed_data(study: Study) -> Iterator[Part]:
    yield f"None. {sources(study)} {_ranges(study)}"


def _mechanisms(study: Study) -> Iterator[Part]:
    spec, generator = study.spec, study.spec.get("generator") or "simulate"
    built_in = generator == "simulate"
    source = "a multidimensional graded response model" if built_in else generator
    said = [f"The data come from {source}, in {counted(len(study.cells), 'cell')}.", _ranges(study)]
    if spec.get("random_cells"):
        said.append("Among the random cells, each data set has a design drawn for it.")
    if spec.get("fixed_items"):
        said.append("Within a cell, the item parameters are the same in every replicate.")
    elif built_in and "item_seed" not in str([spec.get("grid"), spec.get("scenarios")]):
        said.append("Each replicate draws its own item parameters.")
    said += ["Every method sees the same data sets.", replicates_note(study)]
    if study.targets:
        limit = f", or had {most:,}" if (most := spec.get("max_replicates")) else ""
        said.append(f"A cell gained replicates until it met the target precision{limit}.")
    if "seed" in study.record:
        said.append(f"The seed is {study.record['seed']}.")
    yield " ".join(filter(None, said))

    defaults = plugins.defaults("simulate") if built_in else {}
    factors = [
        [
            study.axis_name(axis) + ", of the methods" * (built_in and axis not in defaults),
            "; ".join(study.value_name(*pair) for (pair,) in project(study.cells, [axis])),
        ]
        for axis in study.axes
        if axis != "scenario"
    ]
    for scenario in spec.get("scenarios") or []:
        settings = {k: v for k, v in scenario.items() if k not in ("name", "title", *study.axes)}
        name = study.value_name("scenario", scenario["name"])
        factors.append([f"Scenario: {name}", settings_text(study, settings)])
    unset = (None, plugins.REQUIRED)
    if usual := {k: v for k, v in defaults.items() if k not in study.axes and v not in unset}:
        factors.append(["Otherwise", settings_text(study, usual)])
    if factors:
        caption = f"{study.title}: the factors of the design, which are fully crossed."
        columns, notes = stub_columns("Factor", "Levels"), meanings(study, [], [])
        yield Table(caption, columns, [Block("", factors)], notes=notes, prose=True)


def _ranges(study: Study) -> str:
    seen = study.rows.reindex(columns=list(_RANGES)).agg(["min", "max"]).dropna(axis="columns")
    spans = [
        f"{' to '.join(dict.fromkeys(number(end, 0) for end in seen[column]))} {noun}"
        for column, noun in _RANGES.items()
        if column in seen
    ]
    return f"The data have {listed(spans)}." if spans else ""


def _estimands(study: Study) -> str:
    if study.spec["kind"] == "questionnaire":
        return "The number of dimensions, the items' loadings and the respondents' scores."
    measures: dict[str, list[str]] = {}
    for metric in study.metrics:
        known = names.METRICS.get(metric)
        estimand = known.estimand if known else "what the study's own metrics define"
        measures.setdefault(estimand, []).append(study.metric_name(metric))
    said = [f"{target} ({', '.join(own)})" for target, own in measures.items() if target]
    return f"With the measures of each: {'; '.join(said)}." if said else "No fit gave a measure."


def _methods(study: Study) -> Table:
    rows = []
    for label in dict.fromkeys(map(study.label, study.methods)):
        own = [method for method in study.methods if study.label(method) == label]
        settings = {k: v for k, v in study.settings(own[0]).items() if k not in study.axes}
        estimator = settings.pop("estimator")
        shown = listed(map(study.method_name, own))
        rows.append(
            [shown, ", ".join(own), estimator, settings_text(study, settings) or "Defaults"]
        )
    return Table(
        f"{study.title}: the methods compared.",
        stub_columns("Method", "In the CSV files", "Estimator", "Settings"),
        [Block("", rows)],
        notes=list(oracle_notes(study, study.methods)),
        prose=True,
    )


def _performance(study: Study) -> Table:
    def row(metric: str) -> list[str]:
        found = (study.measured(m, cell, metric) for m in study.methods for cell in study.cells)
        largest = max((f.mcse for f in found if f and math.isfinite(f.mcse)), default=math.nan)
        goal = study.targets.get(metric) or _usual_goal(metric, largest)
        needed = replicates_needed(study, metric, goal) if goal else None
        known, digits = names.METRICS.get(metric), digits_of(study, metric)
        meaning = known.meaning if known else f"the mean of {metric} over the replicates"
        if digits is None:
            sizes = [ABSENT if math.isnan(largest) else f"{largest:.1%}", f"{100 * goal:g}%"]
        else:
            sizes = [number(largest, digits + 1), f"{goal:g}" if goal else ABSENT]
        sizes[1] += " (target)" * (metric in study.targets)
        name = study.metric_name(metric)
        return [name, meaning[0].upper() + meaning[1:], *sizes, number(needed, 0)]

    notes = [
        "The replicates needed are for the cell and method that need most, and are as uncertain as "
        "the Monte Carlo standard errors (MCSEs) that they come from. Without a target, the goal "
        "is 1% for a share, and otherwise the power of ten below the largest MCSE.",
        "A rate of 0% or 100% is taken at Jeffreys's estimate, since its MCSE of 0 proves nothing. "
        f"{ABSENT} marks another measure that did not vary, or one with a single replicate.",
        *target_notes(study, study.methods, study.metrics),
    ]
    heads = ["Largest MCSE", "Goal", "Replicates needed"]
    return Table(
        f"{study.title}: the performance measures, and the replicates that their precision needs.",
        [*stub_columns("Measure", "Definition"), *map(Column, heads)],
        [Block("", [row(metric) for metric in study.metrics])],
        notes=notes,
        prose=True,
    )


def _usual_goal(metric: str, largest: float) -> float:
    if is_share(metric):
        return SHARE_GOAL
    return 10.0 ** math.floor(math.log10(largest)) if largest > 0 else 0
