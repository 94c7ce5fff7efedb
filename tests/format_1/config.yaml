name: old
seed: 1
methods:
  coss: {iterations: 200, max_columns: 3}
  criteria: {rules: [aic, cv], candidates: [1, 2], iterations: 60, fold_iterations: 30, folds: 2}
studies:
  small:
    kind: comparison
    grid: {n: [40], q: [6], k0: [1]}
    replicates: 2
    methods: [coss, criteria]
  real:
    kind: questionnaire
    data: answers.csv
    replicates: 1
    methods: [calibrated]
