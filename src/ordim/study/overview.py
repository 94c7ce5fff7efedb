"""A plan in words: what is done, what is to do, and what it will cost."""

from ordim.study.run import costs
from ordim.study.run.planning import Plan
from ordim.study.spec.config import is_questionnaire
from ordim.study.spec.design import study_methods
from ordim.study.spec.task import TRUTH, Task


def table(plan: Plan) -> str:
    """A line for each study and method. A fit that two studies share costs time in the first."""
    lines = [["study", "method", "fits", "done", "failed", "to do", "CPU time", "MB a job"]]
    counted: set[str] = set()
    for study, entries in plan.studies.items():
        for label in plan.config["studies"][study]["methods"]:
            tasks = {entry.task.key: entry.task for entry in entries if entry.label == label}
            done = [rows for task in tasks.values() if (rows := plan.rows(task))]
            failed = sum(any(row["status"] != "ok" for row in rows) for rows in done)
            new = [
                task for key, task in tasks.items() if key not in counted and not plan.rows(task)
            ]
            counted |= tasks.keys()
            counts = (len(tasks), len(done), failed, len(tasks) - len(done))
            memory = max(map(costs.megabytes, tasks.values()))
            lines.append([study, label, *map(str, counts), _time(plan, new), str(memory)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "  ".join(f"{{:{'<' if i < 2 else '>'}{width}}}" for i, width in enumerate(widths))
    return "\n".join(layout.format(*line) for line in lines)


def status(plan: Plan) -> str:
    tasks = {entry.task.key: entry.task for listed in plan.studies.values() for entry in listed}
    pending = [task for task in tasks.values() if plan.rows(task) is None]
    lines = [f"Studies: {', '.join(plan.studies)}.", *_notes(plan)]
    if pending:
        lines.append(
            f"{len(pending):,} of {len(tasks):,} fits to make, in about {_time(plan, pending)} of "
            "CPU time."
        )
    else:
        lines.append(
            f"Nothing to fit: all {len(tasks):,} fits in {plan.results} were made with these "
            f"settings and this code. To refit from nothing, delete {plan.results}, or add "
            "`--config name=again`."
        )
    return "\n".join(lines)


def failures(plan: Plan) -> list[str]:
    """A line for each study with failed fits, and the command that replays the first."""
    lines = []
    for study, entries in plan.studies.items():
        rows = (row for entry in entries for row in plan.rows(entry.task) or [])
        if failed := {row["key"]: row["error"] for row in rows if row["status"] != "ok"}:
            key, error = next(iter(failed.items()))
            lines.append(
                f"{study}: {len(failed)} fits failed, and are counted in summary.csv. The first: "
                f"{error}\n  To see it again: ordim replay {plan.results} {key}"
            )
    return lines


def _notes(plan: Plan) -> list[str]:
    notes = []
    for study, entries in plan.studies.items():
        if is_questionnaire(plan.config["studies"][study]):
            continue
        for label, method in study_methods(plan.config, study).items():
            settings = (entry.task.settings for entry in entries if entry.label == label)
            if method.get("threshold_bounds") == TRUTH and not all(
                "threshold_bounds" in own for own in settings
            ):
                notes.append(
                    f"{study}: {label} gets no threshold bounds in the cells whose items don't "
                    "share their generating intervals."
                )
    return notes


def _time(plan: Plan, tasks: list[Task]) -> str:
    seconds = sum(map(plan.seconds, tasks))
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
