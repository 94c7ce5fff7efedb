"""A plan in words: what is done, what is to do, what it will cost, and what went wrong."""

import json
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence

from ordim.study.run.doubts import doubts
from ordim.study.run.planning import Plan, is_without_file
from ordim.study.spec import plugins
from ordim.study.spec.config import is_real
from ordim.study.spec.design import study_methods
from ordim.study.spec.task import TRUTH, Task

_RULE = "=" * 79


def table(plan: Plan) -> str:
    """A line for each study and method. A fit that two studies share costs time in the first."""
    lines = [["study", "method", "fits", "done", "failed", "to do", "CPU time", "MB a job"]]
    counted: set[str] = set()
    for study, entries in plan.studies.items():
        for label in plan.config["studies"][study]["methods"]:
            tasks = {entry.task.fit_id: entry.task for entry in entries if entry.label == label}
            done = [task for task in tasks.values() if plan.is_done(task)]
            failed = sum(bool(_error(plan, task)) for task in done)
            new = [t for t in tasks.values() if t.fit_id not in counted and not plan.is_done(t)]
            counted |= tasks.keys()
            counts = (len(tasks), len(done), failed, len(tasks) - len(done))
            known = all(map(plan.costs.is_known, new))
            cost = duration(sum(map(plan.seconds, new))) if known else "unknown"
            memory = max(map(plan.megabytes, tasks.values()))
            lines.append([study, label, *map(str, counts), cost, str(memory)])
    return aligned(lines, left=2)


def aligned(lines: Sequence[Sequence[str]], left: int) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "  ".join(f"{{:{'<' if i < left else '>'}{width}}}" for i, width in enumerate(widths))
    return "\n".join(layout.format(*line) for line in lines)


def status(plan: Plan) -> str:
    total = len({entry.task.fit_id for listed in plan.studies.values() for entry in listed})
    pending = {fit_id: t for study in plan.studies for fit_id, t in plan.pending(study).items()}
    fits = [task for task in pending.values() if plan.needs_fit(task)]
    lines = [f"Studies: {', '.join(plan.studies)}.", *_notes(plan, fits)]
    if fits:
        known = [task for task in fits if plan.costs.is_known(task)]
        cost = f", in about {duration(sum(map(plan.seconds, known)))} of CPU time" * bool(known)
        if untimed := len(fits) - len(known):
            cost += f"; {untimed:,} are of a plug-in that has not been timed yet"
        lines.append(f"{len(fits):,} of {total:,} fits to make{cost}.")
        if any("target_mcse" in spec for spec in plan.config["studies"].values()):
            lines.append("More follow where a cell has not reached its target_mcse.")
    else:
        lines.append(
            f"Nothing to fit: all {total:,} fits in {plan.results} were made with these settings "
            "and this code. To make them again, add `--config refit=all`."
        )
    if kept := len(pending) - len(fits):
        lines.append(f"{kept:,} kept estimates to measure.")
    return "\n".join(lines)


def failures(plan: Plan) -> list[str]:
    """For each study, its failed fits and metrics, with the command that replays the first."""
    lines = []
    for study, entries in plan.studies.items():
        tasks = {entry.task.fit_id: entry.task for entry in entries if plan.is_done(entry.task)}
        errors = {fit_id: error for fit_id, task in tasks.items() if (error := _error(plan, task))}
        if errors:
            fit_id, error = next(iter(errors.items()))
            lines.append(
                f"{study}: {len(errors)} fits failed, and are counted in summary.csv. The first: "
                f"{error}\n  To see it again: ordim replay {plan.results} {fit_id}"
            )
        lines += _metric_failures(plan, study, list(tasks.values()))
    return lines


def problems(plan: Plan) -> list[str]:
    """The failures, and then in a frame what casts doubt on a whole method or study."""
    lines, alarms = failures(plan), []
    if lines:
        lines.append("Once the cause is mended, `--config retry=failed` tries what failed again.")
    for study, entries in plan.studies.items():
        for label in plan.config["studies"][study]["methods"]:
            own = {e.task.fit_id: e.task for e in entries if e.label == label}.values()
            errors = Counter(_error(plan, task) for task in own if plan.is_done(task))
            if errors and "" not in errors:
                cause = errors.most_common(1)[0][0]
                alarms.append(f"EVERY fit of {label} in {study} FAILED ({errors.total()}): {cause}")
        alarms += [f"{study}: {doubt}" for doubt in doubts(plan, study)]
    return [*lines, *([_RULE, *alarms, _RULE] if alarms else [])]


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def _error(plan: Plan, task: Task) -> str:
    return next((one.record["error"] for one in plan.stored(task) or [] if not one.ok), "")


def _metric_failures(plan: Plan, study: str, tasks: list[Task]) -> Iterator[str]:
    failed: dict[str, dict[str, str]] = {}
    for row in (row for task in tasks for row in plan.rows(task)):
        for metric, error in json.loads(row.get("metric_errors", "{}")).items():
            failed.setdefault(metric, {})[row["key"]] = error
    for metric, errors in failed.items():
        fit_id, error = next(iter(errors.items()))
        yield (
            f"{study}: the metric {metric} failed on {len(errors)} of {len(tasks)} fits, and is "
            f"blank there. The first: {error}\n"
            f"  To see it again: ordim replay {plan.results} {fit_id}"
        )


def _notes(plan: Plan, fits: list[Task]) -> Iterator[str]:
    if again := sum(bool(plan.stored(task)) for task in fits):
        yield f"{again:,} fits lack a metric, and are made again as their estimates are not here."
    if any(plugins.is_r(task.estimator) for task in fits) and not shutil.which("Rscript"):
        yield "Rscript is not on the PATH here, and an estimator in R needs it."
    for study, entries in plan.studies.items():
        if is_real(plan.config["studies"][study]):
            if plan.repeats and is_without_file(plan.config["studies"][study]):
                yield f"{study}: no fit is made again, since its data are not here."
            continue
        for label, method in study_methods(plan.config, study).items():
            settings = (entry.task.settings for entry in entries if entry.label == label)
            if method.get("threshold_bounds") == TRUTH and not all(
                "threshold_bounds" in own for own in settings
            ):
                yield (
                    f"{study}: {label} gets no threshold bounds in the cells whose items don't "
                    "share their generating intervals."
                )
