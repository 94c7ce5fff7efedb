from ordim.report.studies.outputs import report_outputs, study_outputs
from ordim.study.files import PACKAGE

# Restyling a table or a figure draws it again.
DRAWING_CODE = [
    *PACKAGE.glob("report/*.py"),
    *(path for path in PACKAGE.glob("report/studies/**/*.*") if path.suffix != ".pyc"),
]


rule render:
    input:
        rules.record.output,
        DRAWING_CODE,
    output:
        report_outputs(schedule.config),
        [
            study_outputs(schedule.config, study)
            for study in STUDIES
            if study not in schedule.without_files()
        ],
    log:
        LOGS / "render.log",
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        processors=1,
        mem_mb=1500,
        runtime=20,
    params:
        results=lambda wildcards, input: Path(input[0]).parent,
    message:
        "Drawing the tables, the figures and the report."
    shell:
        "ordim render {params.results:q} > {log:q} 2>&1"
