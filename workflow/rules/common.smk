from ordim.study.files import PACKAGE
from ordim.study.planning import Plan
from ordim.study.questionnaire_data import advice

LOGS = RESULTS / "logs"


wildcard_constraints:
    run="[^/]+",
    job="[^/]+",
    study="[^/]+",


def studies_with_data(wildcards=None):
    """A questionnaire whose file cannot be had is left out, and the other studies go on."""
    for study in filter(schedule.plan.lacks_data, STUDIES):
        checkpoints.download.get(run=schedule.run, study=study)
    return [study for study in STUDIES if not schedule.plan.lacks_data(study)]


def summaries(wildcards):
    return [RESULTS / study / "summary.csv" for study in studies_with_data()]


onsuccess:
    finished = Plan(schedule.config)
    left_out = [study for study in STUDIES if finished.lacks_data(study)]
    if (LOGS / "render.log").exists() and not any(
        map(finished.pending, set(STUDIES) - {*left_out})
    ):
        print((LOGS / "render.log").read_text(), end="", file=sys.stderr)
    for line in overview.failures(finished):
        print(line, file=sys.stderr)
    for study in left_out:
        print(advice(study, schedule.config["studies"][study]), file=sys.stderr)
