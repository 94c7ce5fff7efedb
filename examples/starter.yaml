# A first study. `ordim plan` shows what it would run, and `snakemake --cores all` runs it.
# Add values, replicates or methods and run it again: only the new fits are made.
# workflow/schemas/config.schema.yaml describes every key.
version: 1
name: mine # outputs go to results/mine and figures/mine
seed: 1
time_limit: 3600 # seconds for one fit

methods:
  coss: {estimator: coss, iterations: 2000}
  calibrated: {estimator: calibrated}

studies:
  recovery:
    kind: recovery
    grid: {n: [200, 500], q: [20], k0: [2, 3]}
    replicates: 3
    methods: [coss, calibrated]
    metrics: [intervals, assignment] # coverage, and whether the items land on their traits
