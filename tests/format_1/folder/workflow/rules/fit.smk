checkpoint download:
    input:
        ORDERS / "{run}/config.json",
    output:
        touch(ORDERS / "{run}/{study}.sought"),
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
        ORDERS / "{run}/{job}.json",
    output:
        touch(ORDERS / "{run}/{job}.compiled"),
    log:
        LOGS / "{run}/{job}.log",
    conda:
        "../../environment.yml"
    resources:
        processors=1,
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    message:
        "Compiling the samplers. The first time, this takes a minute or two."
    shell:
        "ordim job compile {input:q} > {log:q} 2>&1"


# Each fit is saved in results/<name>/fits as it ends, so a job that dies loses one fit at most.
rule fit:
    input:
        order=ORDERS / "{run}/{job}.json",
        kernels=need("after"),
    output:
        touch(ORDERS / "{run}/{job}.fitted"),
    log:
        LOGS / "{run}/{job}.log",
    conda:
        "../../environment.yml"
    threads: need("threads")
    resources:
        processors=need("threads"),
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    message:
        "Fitting {wildcards.job}. Each fit is listed in {log}."
    shell:
        "ordim job fit {input.order:q} > {log:q} 2>&1"
