$schema: https://json-schema.org/draft/2020-12/schema
description: A set of studies. docs/config.md says how a file is merged over config/config.yaml.
type: object
additionalProperties: false
required: [name, seed, studies]
properties:
  version:
    description: The version of this format.
    enum: [1]
  name:
    description: Outputs go to results/<name> and figures/<name>.
    $ref: "#/$defs/name"
  seed:
    description: The master seed, from which each data set's and each fit's seed is derived.
    type: integer
    minimum: 0
  time_limit:
    description: Seconds on the clock after which a fit is recorded as failed. null sets no limit.
    type: number
    exclusiveMinimum: 0
    maximum: 100000000
  batch_seconds:
    description: The expected CPU time of one job. It has no effect on any result.
    $ref: "#/$defs/positive"
    default: 180
  methods:
    description: Each label names an estimator and its settings.
    type: object
    default: {}
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/method"}
  studies:
    description: Each study by name. null switches one off.
    type: object
    propertyNames: {$ref: "#/$defs/name", not: {pattern: '^(fits|logs|tables)$|\.'}}
    additionalProperties:
      type: object
      if: {required: [kind], properties: {kind: {const: questionnaire}}}
      then: {$ref: "#/$defs/questionnaire"}
      else: {$ref: "#/$defs/simulation"}

$defs:
  name: {type: string, pattern: '^[A-Za-z0-9][A-Za-z0-9_.-]*$(?!\n)', maxLength: 80}
  count: {type: integer, minimum: 1}
  positive: {type: number, exclusiveMinimum: 0}

  simulation:
    additionalProperties: false
    required: [methods]
    properties:
      kind: &kind
        description: Which tables and figures are drawn.
        enum: [recovery, comparison, selection, stress, sensitivity, questionnaire]
        default: recovery
      title: &title
        description: Shown above the study's tables.
        type: string
      replicates: &replicates
        description: Data sets in each cell, or runs on a questionnaire.
        $ref: "#/$defs/count"
        default: 25
      methods: &methods
        description: Labels from `methods`, or the names of estimators to run with their defaults.
        type: array
        minItems: 1
        uniqueItems: true
        items: {$ref: "#/$defs/name"}
      settings: &settings
        description: By label, the settings that hold in this study alone.
        type: object
        default: {}
        additionalProperties: {$ref: "#/$defs/method"}
      grid:
        description: >-
          Each key is a setting of the generator or of a method, and lists its values. Every
          combination is a cell.
        type: object
        default: {}
        propertyNames: {type: string}
        additionalProperties: {type: array, minItems: 1, uniqueItems: true}
      scenarios:
        description: Named cells, each with its generator settings. They are crossed with the grid.
        type: array
        default: []
        items:
          type: object
          required: [name]
          propertyNames: {type: string}
          properties:
            name: {$ref: "#/$defs/name"}
            title: {type: string}
      random_cells:
        description: Replicates of a further scenario, `random`, each of which draws its own design.
        type: integer
        minimum: 0
        default: 0
      generator:
        description: simulate, random_cell, or your own as file.py:function.
        type: string
        default: simulate
      metrics:
        description: Further metrics of your own, each as file.py:function.
        type: array
        default: []
        uniqueItems: true
        items: {type: string}

  questionnaire:
    additionalProperties: false
    required: [methods, data]
    properties:
      kind: *kind
      title: *title
      replicates: *replicates
      methods: *methods
      settings: *settings
      data:
        description: The file of answers, or several places to look for it.
        type: [string, array]
        minItems: 1
        items: {type: string}
      download:
        description: Where to get the file if it is in none of those places. It is saved to the last.
        type: object
        additionalProperties: false
        required: [url, sha256]
        properties:
          url: {type: string}
          sha256: {type: string, minLength: 64, maxLength: 64}
      items:
        description: The columns to use, as for `ordim fit`. By default, those in the key.
        type: [string, array]
      missing:
        description: The codes that stand for no answer.
        type: array
      categories:
        description: The answers in order, where they are words.
        type: array
      key:
        description: ipip300, or a CSV file with the columns item, domain, sign and text.
        type: string
      recoded:
        description: Whether reverse-keyed items have already been reversed in the file.
        type: boolean
      respondents:
        description: How many complete cases to draw, once for all runs. By default, all of them.
        $ref: "#/$defs/count"

  method:
    description: An estimator's keyword arguments. One left out, or null, takes its default.
    type: object
    propertyNames: {type: string}
    properties:
      estimator:
        description: One of ours, or your own as file.py:function. By default, the label.
        type: string

  # The values of our own estimators' settings. Which of them an estimator takes is in its signature.
  settings:
    properties:
      iterations:
        description: Sweeps in each chain, burn-in included.
        $ref: "#/$defs/count"
      burn_in:
        description: Sweeps to discard, by default half of them in `coss` and `gibbs`. In `mhrm`, stage 1.
        type: integer
        minimum: 0
      max_iterations:
        description: Where a method that runs until it converges gives up.
        $ref: "#/$defs/count"
      thin:
        description: Keep every so many sweeps after the burn-in.
        $ref: "#/$defs/count"
      chains:
        description: Independent chains, whose draws are pooled.
        $ref: "#/$defs/count"
      threads:
        description: Threads in one fit. It has no effect on any result.
        $ref: "#/$defs/count"
      n_dimensions:
        description: The fixed dimension. `truth` gives the method the generator's own (an oracle).
        if: {type: string}
        then: {enum: [truth]}
        else: {type: integer, minimum: 0}
      threshold_bounds:
        description: >-
          An interval for each threshold. `truth` gives the method the intervals that the thresholds
          were drawn from (an oracle; inferred, as the paper gives no bounds). By default ±6.
        if: {type: string}
        then: {enum: [truth]}
        else:
          type: array
          items: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
      triangular:
        description: Whether item j loads on the first j columns only.
        type: boolean
      loading_variance:
        description: The variance of the loadings' normal prior.
        $ref: "#/$defs/positive"
      max_columns:
        description: K, the most columns that the loadings can have.
        type: integer
        minimum: 2
      spike_variance:
        description: θ0, the variance of an inactive column's loadings.
        $ref: "#/$defs/positive"
      slab_shape:
        description: The shape of the inverse gamma prior on an active column's variance.
        $ref: "#/$defs/positive"
      slab_scale:
        description: The scale of that prior.
        $ref: "#/$defs/positive"
      first_stick:
        description: κ, in the first stick's Beta(κ, 1). Inferred, as the paper gives no value.
        $ref: "#/$defs/positive"
      later_sticks:
        description: a, in the other sticks' Beta(a, 1).
        $ref: "#/$defs/positive"
      adapt_after:
        description: The sweep after which columns are dropped and added.
        type: integer
        minimum: 0
      adapt_intercept:
        description: α0. Sweep t adapts with probability exp(α0 + α1 t).
        type: number
        maximum: 0
      adapt_slope:
        description: α1, in that probability.
        type: number
        maximum: 0
      link:
        description: The link of `mhrm`.
        enum: [probit, logit]
      averaged:
        description: The cycles of MH-RM's stage 2, whose mean starts stage 3.
        $ref: "#/$defs/count"
      tolerance:
        description: MH-RM stops when no parameter has moved this far in three successive cycles.
        $ref: "#/$defs/positive"
      metropolis_steps:
        description: Metropolis steps on the scores in each cycle.
        $ref: "#/$defs/count"
      rules:
        description: The criteria to compute. Each gets rows of its own.
        type: array
        minItems: 1
        items:
          enum: [aic, bic, bic_n, bic_marginal, dic, waic, cv, cv_1se, cv_1se_folds, cv_marginal]
      candidates:
        description: The dimensions that the criteria choose among. Inferred to be 1 to 7.
        type: array
        minItems: 1
        items: {type: integer, minimum: 0}
      folds:
        description: The folds of cross-validation.
        type: integer
        minimum: 2
      fold_iterations:
        description: Sweeps in each fit that leaves a fold out.
        $ref: "#/$defs/count"
      fold_burn_in:
        description: Those of them to discard.
        type: integer
        minimum: 0
      correlations:
        description: Which correlations an eigenvalue rule reads.
        enum: [pearson, polychoric]
      permutations:
        description: Shuffled data sets in parallel analysis.
        $ref: "#/$defs/count"
      quantile:
        description: The quantile of their eigenvalues that a dimension must exceed.
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
