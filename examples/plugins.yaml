# Do careless respondents add a dimension?    snakemake --configfile examples/plugins.yaml
name: careless
seed: 1

methods:
  kaiser: {estimator: "examples/plugins.py:kaiser", cutoff: 1.0, title: Kaiser's rule}
  psych: {estimator: "examples/parallel.R:parallel", title: Parallel analysis (psych)}
  parallel_pearson: {estimator: parallel_analysis, correlations: pearson}

studies:
  careless:
    kind: selection
    generator: examples/plugins.py:careless
    grid: {n: [300], q: [24], k0: [3], careless_share: [0, 0.05, 0.2]}
    replicates: 10
    methods: [kaiser, parallel_pearson] # with R and its psych package, add psych
    metrics: ["examples/plugins.py:surplus"]
