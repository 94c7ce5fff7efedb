version: 1
name: mine
seed: 1
methods:
  coss: {iterations: 200, max_columns: 3}
  kaiser: {estimator: "own.py:kaiser"}
  failing: {estimator: "others.py:failing"}
studies:
  plain:
    grid: {n: [40], q: [6], k0: [1]}
    replicates: 3
    methods: [coss, ekc, kaiser, failing]
  measured:
    grid: {n: [40], q: [6], k0: [1]}
    replicates: 2
    methods: [ekc, kaiser]
    metrics: ["others.py:surplus"]
  generated:
    generator: others.py:square
    grid: {side: [6]}
    replicates: 2
    methods: [map]
  real: {kind: questionnaire, data: answers.csv, replicates: 1, methods: [coss]}
