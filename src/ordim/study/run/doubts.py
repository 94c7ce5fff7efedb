"""Signs in a study's rows that its figures are not what they seem."""

import json
from collections.abc import Iterator
from itertools import groupby

from ordim.study.run.planning import Plan
from ordim.study.spec.config import is_questionnaire, is_real
from ordim.study.spec.design import Entry
from ordim.study.spec.questionnaire_data import Spec, draw_sample


def doubts(plan: Plan, study: str) -> list[str]:
    spec = plan.config["studies"][study]
    if plan.pending(study):
        return []
    if is_real(spec):
        return _about_reading(spec) if is_questionnaire(spec) else []
    cells = [list(cell) for _, cell in groupby(plan.studies[study], lambda entry: entry.design)]
    found = [doubt for cell in cells for doubt in _about_data(plan, cell)]
    if spec.get("fixed_items"):
        found += [doubt for cell in cells for doubt in _about_items(plan, cell)]
    return [*dict.fromkeys(found), *_about_targets(plan, study, cells)]


def _about_reading(spec: Spec) -> list[str]:
    try:
        return list(draw_sample(spec, seed=0).warnings)
    except ValueError:  # the file is not here, or the failed fits say what is wrong with it
        return []


def _about_data(plan: Plan, cell: list[Entry]) -> Iterator[str]:
    records = ((entry.task.replicate, (plan.stored(entry.task) or [])[0].record) for entry in cell)
    seen = {(number, row["data_digest"]) for number, row in records if "data_digest" in row}
    if len({digest for _, digest in seen}) < len(seen):
        yield (
            "Different replicates have identical data, so the Monte Carlo standard errors are too "
            "small. The generator must draw from its `seed`."
        )
    if len({number for number, _ in seen}) < len(seen):
        yield (
            "The methods got different data in the same replicate, so their differences are not "
            "paired. The generator must draw only from its `seed`."
        )


def _about_items(plan: Plan, cell: list[Entry]) -> Iterator[str]:
    texts = (row.get("parameters", "{}") for entry in cell for row in plan.rows(entry.task))
    truths = {(kind, str(pair[1])) for text in texts for kind, pair in json.loads(text).items()}
    if len({kind for kind, _ in truths}) < len(truths):
        yield (
            "The items' true parameters differ between replicates. With `fixed_items`, the "
            "generator must draw them only from its `item_seed`."
        )


def _about_targets(plan: Plan, study: str, cells: list[list[Entry]]) -> Iterator[str]:
    targets = plan.config["studies"][study].get("target_mcse", {})
    titles = {"acc": "the accuracy"} | plan.config["studies"][study].get("titles", {})
    excesses = [plan.excess(study, cell) for cell in cells if targets]
    for metric, target in targets.items():
        if not any(metric in excess for excess in excesses):
            yield f"No method that it applies to has the metric {metric}, so its target was unused."
        elif missed := sum(excess.get(metric, 0) > 1 for excess in excesses):
            yield (
                f"In {missed} of {len(cells)} cells the replicates reached their limit before the "
                f"Monte Carlo standard error of {titles.get(metric, metric)} was known to be "
                f"within its target of {target:g}."
            )
