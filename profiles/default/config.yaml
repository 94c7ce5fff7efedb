cores: all
keep-going: true
show-failed-logs: true
scheduler: greedy
quiet: [host, reason]
# What is out of date is decided from the rows themselves, not from Snakemake's records.
rerun-triggers: [mtime]
drop-metadata: true
# Every file is written whole or not at all, so the same command resumes a run that was killed.
nolock: true
rerun-incomplete: true
