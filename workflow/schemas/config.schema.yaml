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
  keep:
    description: What is kept of each fit beside its row, so that a new metric needs no new fit.
    enum: [estimates, draws, nothing]
  retry:
    description: Make the failed fits and metrics again. For the command line.
    enum: [failed]
  refit:
    description: Make all the fits of these methods again, or of `all`. For the command line.
    type: [string, array]
    items: {type: string}
  reproduction:
    description: Whether the report checks the paper's claims. By default, in `paper` and `quick`.
    type: boolean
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
      else:
        if: {required: [kind], properties: {kind: {const: benchmark}}}
        then: {$ref: "#/$defs/benchmark"}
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
        enum: [recovery, comparison, selection, stress, sensitivity, questionnaire, benchmark]
        default: recovery
      title: &title
        description: Shown above the study's tables.
        type: string
      aims: &aims
        description: The question that the study asks, for its report.
        type: string
      titles: &titles
        description: By the name of an axis, a metric or a rule, what tables and figures call it.
        type: object
        additionalProperties: {type: string}
      mcse: &mcse
        description: Where Monte Carlo standard errors stand. By default, in a table of their own.
        enum: [table, cells]
      exhibits: &exhibits
        description: Tables and figures of your own, each as file.py:function.
        type: array
        uniqueItems: true
        items: {type: string}
      depends: &depends
        description: Other files that the fits read, as paths, folders or patterns. An edit refits.
        type: array
        items: {type: string, minLength: 1}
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
          Each key is a setting of the generator or of a method, and lists its values, or has
          `values` and a `title`. Every combination is a cell.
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
        description: simulate, random_cell, from_model, or your own as file.py:function.
        type: string
        default: simulate
      metrics: &metrics
        description: >-
          Further metrics: intervals, assignment, or your own as file.py:function. Each may also be
          a mapping of `metric` and `title`.
        type: array
        default: []
        uniqueItems: true
        items: {type: string}
      target_mcse:
        description: By metric, the Monte Carlo standard error at which a cell gets no more replicates.
        type: object
        minProperties: 1
        additionalProperties: {$ref: "#/$defs/positive"}
      max_replicates:
        description: The most replicates that `target_mcse` gives a cell. By default, 1,000.
        $ref: "#/$defs/count"
      fixed_items:
        description: Whether all replicates share their loadings and thresholds, for parameters.csv.
        type: boolean

  questionnaire:
    additionalProperties: false
    required: [methods, data]
    properties:
      kind: *kind
      title: *title
      aims: *aims
      titles: *titles
      mcse: *mcse
      exhibits: *exhibits
      depends: *depends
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

  benchmark:
    additionalProperties: false
    required: [methods, data]
    properties:
      kind: *kind
      title: *title
      aims: *aims
      titles: *titles
      exhibits: *exhibits
      depends: *depends
      methods: *methods
      settings: *settings
      metrics: *metrics
      data:
        description: The folder with index.csv, or several places to look for it.
        type: [string, array]
        minItems: 1
        items: {type: string}
      short_forms:
        description: Random short forms of each questionnaire with simple structure.
        type: integer
        minimum: 0
        default: 10
      labels:
        description: Who or what fixed the accepted counts. It stands under the tables.
        type: string

  method:
    description: >-
      An estimator's keyword arguments, which help() on it describes, and those under `about_method`.
      One left out, or null, takes its default.
    type: object
    propertyNames: {type: string}
    properties:
      estimator:
        description: One of ours, or your own as file.py:function or file.R:function. By default, the label.
        type: string

  about_method:
    description: What a method can have besides `estimator` and the estimator's settings.
    properties:
      title:
        description: Its name in tables and figures.
        type: string
      depends: *depends
      resources:
        description: What one fit is expected to need, until some have been measured.
        type: object
        additionalProperties: false
        properties:
          mem_mb: {$ref: "#/$defs/count"}
          seconds: {$ref: "#/$defs/positive"}

  titled_metric:
    additionalProperties: false
    required: [metric]
    properties:
      metric: {type: string}
      title: {type: string}
