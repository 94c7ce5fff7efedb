import re

LOGS = RESULTS / "logs"
progress = terminal.Progress(schedule)


wildcard_constraints:
    run="[^/]+",
    job="[^/]+",
    number=r"\d+",
    study="|".join(map(re.escape, STUDIES)),


def studies_with_data(wildcards=None):
    """A questionnaire whose file cannot be had is left out, and the other studies go on."""
    for study in filter(schedule.plan.lacks_data, STUDIES):
        checkpoints.download.get(run=schedule.run, study=study)
    return [study for study in STUDIES if not schedule.plan.lacks_data(study)]


def rounds_of(study):
    return lambda number: checkpoints.round.get(run=schedule.run, study=study, number=number)


def memory_here(rule):
    return terminal.machine_share(workflow, rule, need("mem_mb"), MACHINE["machine_mb"])


def summaries(wildcards):
    return [RESULTS / study / "summary.csv" for study in studies_with_data()]


onstart:
    schedule.start()
    progress.start()


onerror:
    progress.stop()
    print(f"The run is not complete. Snakemake's log: {' '.join(log)}", file=sys.stderr)


onsuccess:
    progress.stop()
    print(schedule.closing_words(LOGS / "render.log"), end="", file=sys.stderr)
