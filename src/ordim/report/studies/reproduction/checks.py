"""The kinds of check that the paper's claims are made of."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from ordim.report.studies.exhibits.labels import metric_value, number, percent
from ordim.report.studies.kinds.questionnaire import Shown, described, runs_of, shown_run
from ordim.report.studies.names import METRICS
from ordim.report.studies.reproduction import ipip
from ordim.report.studies.reproduction.matching import (
    GRIDS,
    IPIP_DIMENSIONS,
    REPLICATES,
    Design,
    Matched,
    fisher,
)
from ordim.report.studies.reproduction.numbers import LEVEL, TOLERANCE
from ordim.report.studies.reproduction.verdicts import Check

Checks = Callable[[Matched], Iterable[Check]]
Where = Callable[[Design], bool]
Holds = Callable[[float, float], bool]


def each(
    study: str, method: str, metrics: str, holds: Callable[[float], bool], where: Where = bool
) -> Checks:
    """A check of each value of some metrics, whose names are separated by spaces."""

    def checks(matched: Matched) -> Iterator[Check]:
        for metric in metrics.split():
            for design, value in matched.values(study, method, metric).items():
                if where(design):
                    yield Check(holds(value), f"{design} {_said(metric, value)}")

    return checks


def along(
    study: str, method: str, metrics: str, axes: str, holds: Holds, where: Where = bool
) -> Checks:
    """`holds(first, last)` for the two ends of each line of the paper's grid along some axes."""

    def checks(matched: Matched) -> Iterator[Check]:
        for metric in metrics.split():
            values = matched.values(study, method, metric)
            for axis in axes.split():
                first, *_, last = GRIDS[study][Design._fields.index(axis)]
                for start in filter(where, values):
                    end = start._replace(**{axis: last})
                    if getattr(start, axis) == first and end in values:
                        ends = values[start], values[end]
                        yield Check(holds(*ends), f"{start} to {end} {_said(metric, *ends)}")

    return checks


def against(
    study: str, method: str, others: str, metrics: str, holds: Holds, where: Where = bool
) -> Checks:
    """`holds(the method's, another's)` in each cell."""

    def checks(matched: Matched) -> Iterator[Check]:
        for metric in metrics.split():
            own = matched.values(study, method, metric)
            for other in others.split():
                for design, value in matched.values(study, other, metric).items():
                    if design in own and where(design):
                        name = matched.studies[study].method_name(other)
                        pair = f"{_said(metric, own[design])}, {name} {metric_value(metric, value)}"
                        yield Check(holds(own[design], value), f"{design} {pair}")

    return checks


def accuracy_as_published(shares: dict[Design, float]) -> Checks:
    def checks(matched: Matched) -> Iterator[Check]:
        series = matched.series("recovery", "coss")
        for design, share in shares.items():
            if series and design in series.cells:
                right = series.misses(design) == 0
                p = fisher(right.sum(), len(right), share)
                yield Check(p >= LEVEL, f"{design} Acc {percent(right.mean())}, p = {p:.2g}")

    return checks


def hardest_cell(matched: Matched) -> Iterator[Check]:
    accuracy, hardest = matched.values("recovery", "coss", "acc"), Design(200, 40, 4)
    if hardest in accuracy and len(accuracy) > 1:
        rival = min(accuracy.keys() - {hardest}, key=lambda design: (accuracy[design], design))
        said = f"Acc {percent(accuracy[hardest])}, and at {rival} {percent(accuracy[rival])}"
        yield Check(accuracy[hardest] <= accuracy[rival], said)


def small_misses(matched: Matched) -> Iterator[Check]:
    accuracy = matched.values("recovery", "coss", "acc")
    yield from each("recovery", "coss", "mab", lambda v: v <= 2, lambda d: accuracy[d] < 1)(matched)


def probit_mhrm(matched: Matched) -> str:
    own, fair = (
        matched.values("oracle_comparison", m, "gamma_rmse") for m in ("coss", "mhrm_probit")
    )
    ratios = [own[design] / fair[design] for design in own.keys() & fair.keys()]
    if not ratios:
        return ""
    span = f"{min(ratios):.2f} to {max(ratios):.2f}"
    return f"Against a probit MH-RM, which fits the model of the data, the ratio is {span}."


def waic_leans_over(matched: Matched) -> Iterator[Check]:
    from scipy.stats import binomtest

    series = matched.series("selection", "waic")
    if series and series.cells:
        misses = series.study.misses("waic", series.cells.values())
        over, under = int((misses > 0).sum()), int((misses < 0).sum())
        p = binomtest(over, over + under, alternative="greater").pvalue if over else 1
        said = f"too many in {over} of {len(misses)} and too few in {under}, p = {p:.1g}"
        yield Check(p < LEVEL, said)


def cv_1se_readings(matched: Matched) -> str:
    said = []
    for rule, reading in {"cv_1se": "candidates", "cv_1se_folds": "folds"}.items():
        if accuracy := matched.values("selection", rule, "acc").values():
            span = " to ".join(dict.fromkeys(map(percent, (min(accuracy), max(accuracy)))))
            said.append(f"With the standard error taken across {reading}, Acc is {span}.")
    return " ".join(said)


def cost_at_equal_lengths(matched: Matched) -> Iterator[Check]:
    """Each criterion's time, were its chains as long as that of coss."""
    own = matched.values("selection", "coss", "cpu_seconds")
    for rule in ("aic", "bic", "dic", "waic", "cv", "cv_1se"):
        series = matched.series("selection", rule)
        if series is None:
            continue
        study, length = series.study, "fold_iterations" if rule.startswith("cv") else "iterations"
        for design, seconds in series.values("cpu_seconds").items():
            cell = series.cells[design]
            if not own.get(design) or not matched.timed_alike("selection", ("coss", rule), design):
                continue
            long, short = (
                study.setting("coss", cell, "iterations"),
                study.setting(rule, cell, length),
            )
            if long and short:
                ratio = seconds * long / short / own[design]
                said = (
                    f"{design} {study.method_name(rule)} {number(ratio, 1)} times, from "
                    f"{number(seconds, 1)} s at {short:,} sweeps against "
                    f"{number(own[design], 1)} s at {long:,}"
                )
                yield Check(ratio >= 2, said)


def five_dimensions(matched: Matched) -> Iterator[Check]:
    study = matched.ipip
    if study and len(fits := described(study, "coss")):
        fives, mode = (fits["n_dimensions"] == 5).sum(), fits["n_dimensions"].mode()[0]
        p = fisher(fives, len(fits), IPIP_DIMENSIONS[5] / REPLICATES)
        yield Check(mode == 5, f"the most frequent is {number(mode, 0)}")
        yield Check(p >= LEVEL, f"five in {fives} of {len(fits)} runs, p = {p:.2g}")


def traces_settle(matched: Matched) -> Iterator[Check]:
    for replicate, run in (runs_of(matched.ipip, "coss") if matched.ipip else {}).items():
        share = np.mean(run.trace[len(run.trace) // 2 :] == 5)
        yield Check(bool(share >= 0.8), f"run {replicate} {percent(share)}")


def loadings_as_published(matched: Matched) -> Iterator[Check]:
    def check(shown: Shown, k: int) -> tuple[bool, str]:
        row = alike.loc[shown.run.traits[k]]
        close = abs(row["ours"] / row["paper"] - 1) <= TOLERANCE
        said = f"r {number(row['r'], 2)}, mean {number(row['ours'], 2)} for {row['paper']:.2f}"
        return row["r"] >= 0.9 and close, said

    if matched.ipip:
        alike = ipip.agreement(ipip.primary_loadings(matched.ipip, "coss"))
        yield from _by_domain(check, matched)


def _by_domain(
    check: Callable[[Shown, int], tuple[bool, str]], matched: Matched
) -> Iterator[Check]:
    shown = shown_run(matched.ipip, "coss") if matched.ipip else None
    if shown is None:
        return
    traits = shown.run.traits.tolist()
    for domain in dict.fromkeys(entry.domain for entry in shown.keyed if entry):
        holds, said = check(shown, traits.index(domain)) if domain in traits else (False, "absent")
        yield Check(holds, f"{domain} {said}")


def _own_trait(shown: Shown, k: int) -> tuple[bool, str]:
    share = np.mean(shown.strongest[shown.items_of(k)] == k)
    return bool(share > 0.5), percent(share)


def _top_items(shown: Shown, k: int) -> tuple[bool, str]:
    own = int(np.isin(shown.top_items(k), shown.items_of(k)).sum())
    return own >= 4, f"{own} of 5"


def _scores(shown: Shown, k: int) -> tuple[bool, str]:
    mean, sd = shown.run.score_quantiles[:, k].mean(), shown.run.score_quantiles[:, k].std()
    return abs(mean) <= 0.2 and sd >= 0.5, f"mean {number(mean, 2)}, SD {number(sd, 2)}"


items_on_own_trait = partial(_by_domain, _own_trait)
top_items_of_domain = partial(_by_domain, _top_items)
scores_centred = partial(_by_domain, _scores)


def _said(metric: str, *values: float) -> str:
    return f"{METRICS[metric].title} {' to '.join(metric_value(metric, v) for v in values)}"
