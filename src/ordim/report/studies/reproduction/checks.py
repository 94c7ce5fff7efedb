"""The kinds of check that the paper's claims are made of."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from ordim.report.studies.exhibits.labels import METRICS, metric_value, number, percent
from ordim.report.studies.kinds.questionnaire import Shown, runs_of, shown_run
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
                    timed = metric == "cpu_seconds"
                    if timed and not matched.timed_alike(study, (method, other), design):
                        continue
                    if design in own and where(design):
                        pair = f"{_said(metric, own[design])}, {other} {_value(metric, value)}"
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


def cv_1se_varies(matched: Matched) -> Iterator[Check]:
    accuracy = matched.values("selection", "cv_1se", "acc").values()
    if len(accuracy) > 1:
        low, high = min(accuracy), max(accuracy)
        yield Check(round(high - low, 9) >= 0.2, f"Acc from {percent(low)} to {percent(high)}")


def five_dimensions(matched: Matched) -> Iterator[Check]:
    study = matched.ipip
    if study and len(fits := study.fits("coss", study.cells)):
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


def _value(metric: str, value: float) -> str:
    if metric == "cpu_seconds":
        return f"{number(value, 1)} s"
    return percent(value) if metric in ("under", "over") else metric_value(metric, value)


def _said(metric: str, *values: float) -> str:
    name = "CPU" if metric == "cpu_seconds" else METRICS.get(metric, metric)
    return f"{name} {' to '.join(_value(metric, value) for value in values)}"
