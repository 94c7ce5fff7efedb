# Runs the studies in config/config.yaml, or in the files given with --configfile.
import os
import sys
from pathlib import Path

from snakemake.utils import min_version

from ordim import machine
from ordim.study import terminal
from ordim.study.schedule import JOBS, Schedule, need
from ordim.study.spec.config import load

min_version("9.27")

# Jobs must find `ordim` also where the virtual environment has not been activated.
os.environ.update(PATH=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))

# However many --cores are given, local jobs stay within this machine.
MACHINE = {"processors": machine.processors(), "machine_mb": machine.memory_mb()}
for resource, total in MACHINE.items():
    if resource not in workflow.global_resources:
        workflow.register_resource(resource, total)

# There is no `configfile:` here, since `load` reads and merges with more care: see docs/config.md.
try:
    given = workflow.config_settings
    # Snakemake tells a Snakefile nothing of this flag.
    forced = {"retry": "failed"} if {"-F", "--forceall"} & set(sys.argv) else {}
    schedule = Schedule(
        load(given.configfiles, forced | dict(given.config), Path(workflow.basedir)),
        latency=workflow.execution_settings.latency_wait if workflow.execution_settings else 0,
    )
    if workflow.is_main_process:
        schedule.issue(workers=machine.processors(), in_rounds=True)
        print(schedule.opening_words(), file=sys.stderr)
        terminal.quieten(workflow)
except (ValueError, OSError) as error:
    sys.exit(f"ordim: {error}")

RESULTS = schedule.results
STUDIES = list(schedule.config["studies"])


resource_scopes:
    processors="local",
    machine_mb="local",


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
        lambda wildcards: [
            job for study in studies_with_data() for job in schedule.fits(study, rounds_of(study))
        ],
    localrule: True


rule summaries:
    input:
        summaries,
        rules.record.output,
    localrule: True
