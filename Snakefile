# Runs the studies in config/config.yaml, or in the files given with --configfile.
import os
import sys
from pathlib import Path

from snakemake.utils import min_version

from ordim import machine
from ordim.study import overview
from ordim.study.spec.config import BASE, read, resolve
from ordim.study.schedule import ORDERS, Schedule, need

min_version("9.27")

# Jobs must find `ordim` also where the virtual environment has not been activated.
os.environ.update(PATH=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))

# However many --cores are given, local jobs stay within this machine.
for resource, total in {"processors": machine.processors(), "mem_mb": machine.memory_mb()}.items():
    if resource not in workflow.global_resources:
        workflow.register_resource(resource, total)

# There is no `configfile:` here, since `resolve` merges with more care: see docs/config.md.
try:
    schedule = Schedule(resolve(read(Path(workflow.basedir) / BASE), config))
    if workflow.is_main_process:
        schedule.issue(workers=machine.processors())
        print(overview.status(schedule.plan), file=sys.stderr)
except (ValueError, OSError) as error:
    sys.exit(f"ordim: {error}")

RESULTS = schedule.results
STUDIES = list(schedule.config["studies"])


resource_scopes:
    processors="local",


include: "workflow/rules/common.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        summaries,
        rules.render.output,
    localrule: True


# The fits alone, and the summaries without their tables and figures.
rule fits:
    input:
        lambda wildcards: [job for study in studies_with_data() for job in schedule.fits(study)],
    localrule: True


rule summaries:
    input:
        summaries,
        rules.record.output,
    localrule: True
