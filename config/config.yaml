# The paper's studies at full size, and ours. docs/config.md describes every key.
version: 1
name: paper
seed: 2026
time_limit: 3600
batch_seconds: 180

# `truth` hands a method what the generator knows, which makes it an oracle. The tables say so.
methods:
  coss:
    estimator: coss
    iterations: 20000
    burn_in: null # half of the iterations
    thin: 10
    max_columns: 8
    spike_variance: 0.05
    slab_shape: 2
    slab_scale: 2
    first_stick: 1 # inferred
    later_sticks: 2
    adapt_after: 500
    adapt_intercept: -1
    adapt_slope: -0.0005
    triangular: true
  # A narrower spike than the paper's, and room for eight dimensions.
  coss_tuned:
    {estimator: coss, title: "COSS, tuned", iterations: 3000, spike_variance: 0.01, max_columns: 12}
  gibbs:
    estimator: gibbs
    n_dimensions: truth
    iterations: 20000
    burn_in: null
    thin: 10
    loading_variance: 1
    triangular: true
  mhrm: {estimator: mhrm, n_dimensions: truth, link: logit} # the link is inferred
  mhrm_probit: {estimator: mhrm, n_dimensions: truth, link: probit}
  criteria:
    estimator: criteria
    candidates: [1, 2, 3, 4, 5, 6, 7] # inferred
    iterations: 2300
    folds: 5
    fold_iterations: 500
  calibrated: {estimator: calibrated, convergence: quick} # enough for posterior means
  parallel_pearson: {estimator: parallel_analysis, correlations: pearson}
  parallel_polychoric: {estimator: parallel_analysis, correlations: polychoric}
  map: {estimator: map}
  ekc: {estimator: ekc}
  nest: {estimator: nest}
  ega: {estimator: ega} # needs the extra `ega`
  ega_last_pass: {estimator: ega, title: "EGA, Louvain's last pass", louvain: last_pass}

studies:
  recovery: # Table 1
    kind: recovery
    grid: {n: [200, 500, 1000], q: [40, 60, 80, 100], k0: [2, 3, 4]}
    replicates: 25
    methods: [coss, calibrated, parallel_pearson]
    settings:
      coss: {threshold_bounds: truth} # inferred

  oracle_comparison: # Table 2
    kind: comparison
    grid: {n: [400, 800, 1200], q: [40, 60, 80, 100], k0: [2]}
    replicates: 25
    methods: [coss, gibbs, mhrm, mhrm_probit, calibrated]
    settings:
      coss: {threshold_bounds: truth}
      gibbs: {threshold_bounds: truth}

  selection: # Figure 1
    kind: selection
    grid: {n: [500, 1000], q: [40, 60, 80], k0: [3]}
    replicates: 25
    methods: [coss, criteria, calibrated]
    settings:
      coss: {threshold_bounds: truth}

  stress:
    kind: stress
    replicates: 25
    random_cells: 300
    methods: [calibrated, coss, coss_tuned, parallel_pearson, parallel_polychoric, map, ekc]
    settings:
      coss: {iterations: 3000}
    scenarios:
      - {name: hardest, title: "The paper's hardest cell", n: 200, q: 40, k0: 4}
      - {name: easy, title: An easy cell, n: 1000, q: 40, k0: 2}
      - {name: no_dimension, title: No dimension, n: 300, q: 30, k0: 0}
      - {name: one, title: One dimension, n: 300, q: 30, k0: 1}
      - {name: many, title: Eight dimensions, n: 500, q: 60, k0: 8}
      - {name: correlated, title: Traits correlate 0.5, n: 500, q: 40, k0: 4, correlation: 0.5}
      - {name: very_correlated, title: Traits correlate 0.7, n: 500, q: 40, k0: 4, correlation: 0.7}
      - {name: short, title: A short test, n: 500, q: 15, k0: 3, correlation: 0.3}
      - {name: five_items, title: Five items a trait, n: 500, q: 25, k0: 5, correlation: 0.5}
      - {name: weak, title: Weak loadings, n: 300, q: 30, k0: 3, loadings: [0.3, 0.6]}
      - {name: binary, title: Binary items, n: 500, q: 40, k0: 4, correlation: 0.3,
         categories: 2, threshold_range: 1}
      - {name: minor, title: Minor factors, n: 1000, q: 40, k0: 4, correlation: 0.3, minor: 0.1}
      - {name: dense, title: Dense loadings, n: 500, q: 40, k0: 4, dense: true}
      - {name: missing, title: A fifth missing, n: 500, q: 40, k0: 4, missing: 0.2}
      - {name: acquiescence, title: Acquiescence, n: 500, q: 24, k0: 3, correlation: 0.3,
         reversed_items: 0.5, acquiescence: 0.3}
      - {name: strong_acquiescence, title: "Strong acquiescence, recoded", n: 500, q: 24, k0: 3,
         correlation: 0.3, reversed_items: 0.5, recoded: true, acquiescence: 0.45}
      - {name: straight_liners, title: A tenth straight-line, n: 500, q: 24, k0: 3,
         correlation: 0.3, reversed_items: 0.5, straight_liners: 0.1}
      - {name: careless, title: Careless and extreme answers, n: 500, q: 24, k0: 3,
         correlation: 0.3, careless: 0.1, extreme: 0.3}
      - {name: near_duplicates, title: Three near-duplicates, n: 500, q: 24, k0: 1, doublets: 1,
         doublet_size: 3}
      - {name: facets, title: Three facets a trait, n: 500, q: 36, k0: 3, correlation: 0.3,
         facets: 3}
      - {name: higher_order, title: Two higher-order factors, n: 500, q: 36, k0: 6,
         correlation: 0.5, higher_order: 2}
      - {name: guessing, title: A test with guessing, n: 1000, q: 24, k0: 1, categories: 2,
         threshold_range: 1.5, guessing: 0.2}
      - {name: skewed_traits, title: Skewed traits, n: 500, q: 24, k0: 3, correlation: 0.3,
         trait_skew: 0.7}
      - {name: instrument, title: "As the UPPS, which ordim trained on", n: 500, q: 32, k0: 4,
         structure: upps}

  sensitivity: # to the two settings that matter most to the paper's sampler
    kind: sensitivity
    grid:
      n: [200]
      q: [40]
      k0: [2, 4]
      threshold_bounds: [truth, null]
      spike_variance: [0.01, 0.025, 0.05, 0.1]
    replicates: 25
    methods: [coss]

  keyed:
    kind: benchmark
    title: Real questionnaires
    data: data/keyed
    labels: >-
      The accepted counts are model-labelled. These questionnaires were in view while ordim's rule
      was designed, which flatters it somewhat. Its chains are cut short here, as its count does not
      depend on them.
    short_forms: 10
    methods: [calibrated, map, ega, ega_last_pass, parallel_pearson, ekc, nest]
    settings:
      calibrated: {iterations: 300}

  ipip:
    kind: questionnaire
    title: IPIP-NEO-300
    data: [data/ipip300_complete.csv.gz, data/ipip20993.sav]
    download:
      url: https://osf.io/download/4sh5n/
      sha256: 8c5a35045175bd28fd1738caaa351faa8ffb8c82d7e28cde2a86351d6b6b72f5
    key: ipip300
    recoded: true
    missing: [0]
    respondents: 3000
    replicates: 25
    methods: [coss, calibrated]
    settings:
      coss: {max_columns: 10}
