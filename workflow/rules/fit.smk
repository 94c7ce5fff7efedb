checkpoint download:
    input:
        JOBS / "{run}/config.json",
    output:
        touch(JOBS / "{run}/{study}.sought"),
    log:
        LOGS / "{run}/download-{study}.log",
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        mem_mb=400,
        runtime=30,
    shell:
        "ordim job download {input:q} {wildcards.study:q} > {log:q} 2>&1"


rule compile:
    input:
        JOBS / "{run}/{job}.json",
    output:
        touch(JOBS / "{run}/{job}.compiled"),
    log:
        LOGS / "{run}/{job}.log",
    conda:
        "../../environment.yml"
    resources:
        processors=1,
        machine_mb=memory_here("compile"),
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    message:
        "Compiling the samplers. The first time, this takes a minute or two."
    shell:
        "ordim job compile {input:q} > {log:q} 2>&1"


# Each fit is saved in results/<name>/fits as it ends, so a job that dies loses one fit at most.
rule fit:
    input:
        job=JOBS / "{run}/{job}.json",
        kernels=need("after"),
    output:
        touch(JOBS / "{run}/{job}.fitted"),
    log:
        LOGS / "{run}/{job}.log",
    conda:
        "../../environment.yml"
    threads: need("threads")
    resources:
        processors=need("threads"),
        machine_mb=memory_here("fit"),
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    message:
        "Fitting {wildcards.job}, with mem_mb={resources.mem_mb}. Each fit is listed in {log}."
    shell:
        "ordim job fit {input.job:q} > {log:q} 2>&1"


# Once a round's fits are made, their rows decide the study's next jobs.
checkpoint round:
    input:
        lambda wildcards: schedule.round(wildcards.study, int(wildcards.number)),
    output:
        touch(JOBS / "{run}/{study}.{number}.round"),
    localrule: True
