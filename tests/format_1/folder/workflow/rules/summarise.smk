# It also writes replicates.csv and study.json. Snakemake deletes a rule's outputs before it runs,
# and those two may hold the only record of the fits.
rule collect:
    input:
        lambda wildcards: schedule.before_collecting(wildcards.study),
    output:
        RESULTS / "{study}/summary.csv",
        RESULTS / "{study}/frequencies.csv",
        RESULTS / "{study}/differences.csv",
    log:
        LOGS / "collect-{study}.log",
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        processors=1,
        mem_mb=1000,
        runtime=10,
    params:
        order=schedule.order,
    message:
        "Summarising {wildcards.study}."
    shell:
        "ordim job collect {params.order:q} {wildcards.study:q} > {log:q} 2>&1"


rule record:
    input:
        summaries,
        lambda wildcards: schedule.before_recording(studies_with_data()),
    output:
        RESULTS / "config.json",
    log:
        LOGS / "record.log",
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        mem_mb=400,
        runtime=10,
    params:
        order=schedule.order,
        studies=studies_with_data,
    message:
        "Recording the config in {output}."
    shell:
        "ordim job record {params.order:q} {params.studies:q} > {log:q} 2>&1"
