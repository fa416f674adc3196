$schema: https://json-schema.org/draft/2020-12/schema
description: tailcast's configuration. The settings of a series are checked by tailcast.readers.settings.
type: object
additionalProperties: false
required: [data, seed, parts, simulations, resamples, studies]
properties:
  data: {enum: [embedded, public, papers, world]}
  name:
    type: [string, "null"]
    pattern: '^[^./\\{}<>\x00-\x1f][^/\\{}<>\x00-\x1f]*$'
    description: the name of a folder, without slashes or brackets
  prices: {type: [string, array, "null"], minLength: 1, minItems: 1}
  read: {type: object}
  series: {type: object, additionalProperties: {type: object}}
  own_var:
    type: [string, object, "null"]
    additionalProperties: {type: [string, object]}
  weights:
    description: equal, a file, or a number for each series
    anyOf:
      - {type: [string, "null"], minLength: 1}
      - {type: object, minProperties: 1, additionalProperties: {type: number}}
  value: {type: [number, "null"], exclusiveMinimum: 0, description: an amount of money above 0}
  plugins: {type: [string, array, "null"], items: {type: string}}
  pnl: {type: [string, object, "null"], minLength: 1}
  run:
    type: [array, "null"]
    minItems: 1
    items: {enum: [nig_dcs, harq_evt, garch_var, rgarch_moments, moments_nig, league]}
  seed: {type: integer, minimum: 0, maximum: 4294967295}
  parts: {type: integer, minimum: 1, maximum: 1000}
  simulations: {type: integer, minimum: 0, maximum: 99999}
  resamples: {type: integer, minimum: 100, maximum: 100000}
  formats: {type: array, minItems: 1, uniqueItems: true, items: {enum: [csv, parquet]}}
  studies:
    type: object
    additionalProperties: false
    properties:
      nig_dcs: {$ref: "#/$defs/study"}
      harq_evt: {$ref: "#/$defs/study"}
      garch_var: {$ref: "#/$defs/study"}
      rgarch_moments: {$ref: "#/$defs/study"}
      moments_nig: {$ref: "#/$defs/study"}
      league: {$ref: "#/$defs/study"}

$defs:
  date: {type: [string, "null"], description: a date such as 2016-01-04}
  length: {type: integer, minimum: 1, description: a number of returns}
  window:
    description: a number of returns, a list of them, or auto
    anyOf:
      - {$ref: "#/$defs/length"}
      - {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/length"}}
      - {const: auto}
  names: {type: array, minItems: 1, uniqueItems: true, items: {type: string}}
  study:
    type: object
    additionalProperties: false
    required: [models, window, levels]
    properties:
      models:
        description: a list of different model names, or all
        anyOf: [{$ref: "#/$defs/names"}, {const: all}]
      series: {$ref: "#/$defs/names"}
      window: {$ref: "#/$defs/window"}
      model_windows: {type: object, additionalProperties: {$ref: "#/$defs/length"}}
      start: {$ref: "#/$defs/date"}
      end: {$ref: "#/$defs/date"}
      samples:
        type: object
        additionalProperties:
          type: object
          additionalProperties: false
          properties:
            window: {$ref: "#/$defs/window"}
            start: {$ref: "#/$defs/date"}
            end: {$ref: "#/$defs/date"}
      levels: {type: array, minItems: 1, uniqueItems: true, items: {type: number}}
      tails: {type: array, minItems: 1, uniqueItems: true, items: {enum: [lower, upper]}}
      variants:
        type: array
        items: {enum: [default, relative, printed, printed-relative, raw-t, naive, open-to-close, square-root]}
      horizon: {type: integer, minimum: 1, maximum: 60, description: a number of days from 1 to 60}
      calendar: {type: boolean}
      season: {type: boolean}
      overnight: {type: boolean}
      mcs_size: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
