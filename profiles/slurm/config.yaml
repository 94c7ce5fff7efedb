# snakemake --workflow-profile profiles/slurm        (see docs/clusters.md)
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60
retries: 1 # a job that is stopped at its time limit goes on where it was
# default-resources:
#   slurm_account: your_account
#   slurm_partition: your_partition

# The rest is as in profiles/default.
keep-going: true
show-failed-logs: true
scheduler: greedy
quiet: [host, reason]
rerun-triggers: [mtime]
drop-metadata: true
nolock: true
rerun-incomplete: true
