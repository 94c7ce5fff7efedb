import re

LOGS = RESULTS / "logs"


wildcard_constraints:
    run="[^/]+",
    job="[^/]+",
    study="|".join(map(re.escape, STUDIES)),


def studies_with_data(wildcards=None):
    """A questionnaire whose file cannot be had is left out, and the other studies go on."""
    for study in filter(schedule.plan.lacks_data, STUDIES):
        checkpoints.download.get(run=schedule.run, study=study)
    return [study for study in STUDIES if not schedule.plan.lacks_data(study)]


def summaries(wildcards):
    return [RESULTS / study / "summary.csv" for study in studies_with_data()]


onsuccess:
    print(schedule.closing_words(LOGS / "render.log"), end="", file=sys.stderr)
