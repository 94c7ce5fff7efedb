# The same workflow in small: few replicates and short chains. Its numbers are not results.
version: 1
name: quick
seed: 2026
time_limit: 600

methods:
  coss: {estimator: coss, iterations: 2000, burn_in: null, thin: 10}
  gibbs: {estimator: gibbs, n_dimensions: truth, iterations: 2000, burn_in: null, thin: 10}
  mhrm: {estimator: mhrm, n_dimensions: truth, link: logit}
  mhrm_probit: {estimator: mhrm, n_dimensions: truth, link: probit}
  criteria: {estimator: criteria, iterations: 300, fold_iterations: 100}
  calibrated: {estimator: calibrated, convergence: quick}
  parallel_pearson: {estimator: parallel_analysis, correlations: pearson}
  parallel_polychoric: {estimator: parallel_analysis, correlations: polychoric}
  map: {estimator: map}
  ekc: {estimator: ekc}

studies:
  recovery:
    kind: recovery
    grid: {n: [200, 500], q: [40, 60], k0: [2, 3]}
    replicates: 2
    methods: [coss, calibrated]
    metrics: [intervals, assignment]
    settings:
      coss: {threshold_bounds: truth}

  oracle_comparison:
    kind: comparison
    grid: {n: [400], q: [40, 60], k0: [2]}
    replicates: 2
    methods: [coss, gibbs, mhrm, mhrm_probit, calibrated]
    settings:
      coss: {threshold_bounds: truth}
      gibbs: {threshold_bounds: truth}

  selection:
    kind: selection
    grid: {n: [100, 200], q: [15, 21, 27], k0: [3]}
    replicates: 2
    methods: [coss, criteria, calibrated]
    settings:
      coss: {threshold_bounds: truth}

  stress:
    kind: stress
    replicates: 2
    random_cells: 6
    methods: [calibrated, coss, parallel_pearson, parallel_polychoric, map, ekc]
    scenarios:
      - {name: hardest, title: "The paper's hardest cell", n: 200, q: 40, k0: 4}
      - {name: no_dimension, title: No dimension, n: 300, q: 30, k0: 0}
      - {name: five_items, title: Five items a trait, n: 500, q: 25, k0: 5, correlation: 0.5}

  sensitivity:
    kind: sensitivity
    grid:
      n: [200]
      q: [40]
      k0: [4]
      threshold_bounds: [truth, null]
      spike_variance: [0.025, 0.05]
    replicates: 2
    methods: [coss]

  keyed: null # it needs real answers
  ipip: null # it needs a download
