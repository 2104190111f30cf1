# Keys are described in config/config.yaml. `ascending` is our own keyword.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  studies: {type: array, items: {enum: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]}, minItems: 1, uniqueItems: true}
  seed: {type: integer, minimum: 0, maximum: 4294967295}
  engine: {enum: [fast, reference]}
  records_a_job: {type: integer, minimum: 1}
  cohorts:
    type: object
    propertyNames: {pattern: '^\w[\w-]*$'}
    additionalProperties:
      type: object
      additionalProperties: false
      required:
      - study
      - table
      properties:
        study: {enum: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]}
        table: {type: string, minLength: 1}
        encoding: {type: string, minLength: 1}
        rate: {type: number, exclusiveMinimum: 0}
        units: {type: string, minLength: 1}
        labels: {type: object, additionalProperties: {type: string, minLength: 1}}
  sweeps:
    type: object
    propertyNames: {pattern: '^\w[\w-]*$'}
    additionalProperties:
      type:
      - object
      - 'null'
      additionalProperties: false
      required:
      - study
      - claim
      properties:
        study: {enum: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]}
        cohort: {type: string, minLength: 1}
        claim: {type: string, minLength: 1}
        in_report: {type: boolean}
        set: {type: object}
        list: {type: array, items: {type: object}, minItems: 1, uniqueItems: true}
        grid: {type: object, additionalProperties: {type: array, minItems: 1}}
  mirror: {type: [string, 'null']}
  data_dir: {type: string, minLength: 1}
  download:
    type: object
    additionalProperties: false
    properties:
      physionet: {type: string, minLength: 1}
      answers: {type: string, minLength: 1}
      timeout: {type: number, exclusiveMinimum: 0}
      retries: {type: integer, minimum: 0}
      backoff: {type: number, minimum: 0}
      parallel: {type: integer, minimum: 1}
  validation:
    type: object
    additionalProperties: false
    properties:
      mitdb: {type: array, items: {type: integer}, minItems: 1, uniqueItems: true}
      ludb: {type: array, items: {type: integer, minimum: 1, maximum: 200}, minItems: 2, maxItems: 2}
  simulation:
    type: object
    additionalProperties: false
    properties:
      seed: {type: integer, minimum: 0}
      patients:
        type: object
        additionalProperties: false
        properties:
          af_termination: {type: integer, minimum: 3}
          paf_prediction: {type: integer, minimum: 3}
          time_vcg: {type: integer, minimum: 3}
          wpw_side: {type: integer, minimum: 3}
          fat_focus: {type: integer, minimum: 3}
  af_termination:
    type: object
    additionalProperties: false
    properties:
      features:
        type: object
        additionalProperties: false
        properties:
          methods: {type: array, items: {enum: [paper, best]}, minItems: 1, uniqueItems: true}
          leads: {type: [array, 'null'], items: {type: string, minLength: 1}, minItems: 2, maxItems: 2, uniqueItems: true}
          seconds: {type: number, minimum: 8, maximum: 300}
          highpass: {type: number, exclusiveMinimum: 0, maximum: 10}
          filter_order: {type: integer, minimum: 1, maximum: 10}
          esn:
            type: object
            additionalProperties: false
            properties:
              neurons: {type: integer, minimum: 2, maximum: 1000}
              connectivity: {type: number, exclusiveMinimum: 0, maximum: 1}
              spectral_radius: {type: number, exclusiveMinimum: 0}
              input_scale: {type: number, exclusiveMinimum: 0}
              leak: {type: number, exclusiveMinimum: 0, maximum: 1}
              forgetting: {type: number, minimum: 0.99, maximum: 1}
              warm_up: {type: number, minimum: 0}
          band: {type: array, items: {type: number, exclusiveMinimum: 0, maximum: 64}, minItems: 2, maxItems: 2, uniqueItems: true, ascending: true}
          frequency_step: {type: [number, 'null'], exclusiveMinimum: 0}
          concentration: {enum: [printed, usual]}
          renyi_order: {type: integer, minimum: 2, maximum: 8}
          renyi_normalised: {type: boolean}
          entropy_m: {type: integer, minimum: 2, maximum: 32}
          entropy_r: {type: number, exclusiveMinimum: 0}
          comparator: {type: boolean}
          segment_seconds: {type: [number, 'null'], minimum: 1}
      evaluation:
        type: object
        additionalProperties: false
        properties:
          scaler: {enum: [standard, minmax, robust, none]}
          svm:
            type: object
            additionalProperties: false
            properties:
              C: {type: number, exclusiveMinimum: 0}
              gamma: {type: [number, string], exclusiveMinimum: 0, pattern: ^(scale|auto)$}
          mlp:
            type: object
            additionalProperties: false
            properties:
              hidden: {type: array, items: {type: integer, minimum: 1}, minItems: 1}
              activations: {type: array, items: {enum: [tanh, logistic]}, minItems: 1}
              max_iter: {type: integer, minimum: 1}
          adaboost:
            type: object
            additionalProperties: false
            properties:
              trees: {type: integer, minimum: 1}
              depth: {type: integer, minimum: 1}
          folds: {type: integer, minimum: 2}
  paf_prediction:
    type: object
    additionalProperties: false
    properties:
      features:
        type: object
        additionalProperties: false
        properties:
          methods: {type: array, items: {enum: [paper, best]}, minItems: 1, uniqueItems: true}
          leads: {type: [array, 'null'], items: {type: string, minLength: 1}, minItems: 1, uniqueItems: true}
          band: {type: array, items: {type: number, exclusiveMinimum: 0, maximum: 45}, minItems: 2, maxItems: 2, uniqueItems: true, ascending: true}
          beats: {enum: [detected, supplied]}
          ectopic: {enum: [keep, remove, interpolate]}
          minutes: {type: array, items: {type: integer, minimum: 5, maximum: 30, multipleOf: 5}, minItems: 1, uniqueItems: true}
          delay: {type: integer, minimum: 1, maximum: 3}
          recurrence_dimension: {type: integer, minimum: 1, maximum: 15}
          min_line: {type: integer, minimum: 1}
          lyapunov_dimension: {type: integer, minimum: 1}
          lyapunov_steps: {type: integer, minimum: 2}
          d2_dimensions: {type: array, items: {type: integer, minimum: 1}, minItems: 1, uniqueItems: true}
          scaling_region: {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 2, maxItems: 2, uniqueItems: true, ascending: true}
          entropy_m: {type: array, items: {type: integer, minimum: 2, maximum: 8}, minItems: 1, uniqueItems: true}
          entropy_r: {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 1, uniqueItems: true}
          entropy_piece_seconds: {type: [number, 'null'], exclusiveMinimum: 0}
      evaluation:
        type: object
        additionalProperties: false
        properties:
          questions: {type: array, items: {enum: [paf_vs_normal, onset_vs_normal, onset_vs_distant]}, minItems: 1, uniqueItems: true}
          scaler: {enum: [standard, minmax, robust, none]}
          C: {type: number, exclusiveMinimum: 0}
          sigma: {type: number, exclusiveMinimum: 0}
          gamma: {enum: [1/(2 sigma^2), 1/sigma^2]}
          tuned_variant: {type: boolean}
          folds: {type: integer, minimum: 2}
          repeats: {type: integer, minimum: 1}
  time_vcg:
    type: object
    additionalProperties: false
    properties:
      features:
        type: object
        additionalProperties: false
        properties:
          pair: {type: array, items: {enum: [I, II, III, aVR, aVL, aVF]}, minItems: 2, maxItems: 2, uniqueItems: true}
          correct_augmented: {type: boolean}
          band: {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 2, maxItems: 2, uniqueItems: true, ascending: true}
          seconds: {type: number, minimum: 2, maximum: 600}
      evaluation:
        type: object
        additionalProperties: false
        properties: {}
  wpw_side:
    type: object
    additionalProperties: false
    properties:
      features:
        type: object
        additionalProperties: false
        properties:
          rate: {type: number, minimum: 100, maximum: 4000}
          band: {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 2, maxItems: 2, uniqueItems: true, ascending: true}
          least_snr: {type: number}
          inputs: {type: array, items: {enum: [one_beat, three_beats, strip]}, minItems: 1, uniqueItems: true, contains: {const: one_beat}}
          strip_seconds: {type: number, minimum: 0.5, maximum: 60}
          normalise: {type: boolean}
          dimension: {type: integer, minimum: 1, maximum: 10}
          delay_lead: {enum: [first, second, mean]}
          norm: {enum: [euclidean, maximum]}
          recurrence_rate: {type: number, exclusiveMinimum: 0, maximum: 1}
          min_line: {type: integer, minimum: 1, maximum: 32}
      evaluation:
        type: object
        additionalProperties: false
        properties:
          scaler: {enum: [standard, minmax, robust, none]}
          neighbours: {type: integer, minimum: 1}
          table_neighbours: {type: array, items: {type: integer, minimum: 1}, minItems: 0, uniqueItems: true}
          select: {type: [integer, 'null'], minimum: 1, maximum: 20}
          ties: {enum: [first, last]}
          frequent: {type: integer, minimum: 1, maximum: 20}
          t_test_alpha: {type: number, exclusiveMinimum: 0, maximum: 1}
          permutations: {type: integer, minimum: 0}
  fat_focus:
    type: object
    additionalProperties: false
    properties:
      features:
        type: object
        additionalProperties: false
        properties:
          baseline_windows: {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 1}
          band: {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 2, maxItems: 2, uniqueItems: true, ascending: true}
          window: {type: array, items: {type: number}, minItems: 2, maxItems: 2, uniqueItems: true, ascending: true}
          p_window: {type: [array, 'null'], items: {type: number}, minItems: 2, maxItems: 2, uniqueItems: true, ascending: true}
          rate: {type: number, minimum: 20, maximum: 500}
          leads: {type: array, items: {type: string, minLength: 1}, minItems: 1, uniqueItems: true}
          join: {enum: [concatenate, magnitude]}
          beats_a_record: {type: [integer, 'null'], minimum: 2}
      evaluation:
        type: object
        additionalProperties: false
        properties:
          unit_norm: {type: boolean}
          penalty: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
          tolerance: {type: number, exclusiveMinimum: 0}
          rounds: {type: integer, minimum: 1}
          rule: {enum: [l1, residual]}
          septum_side: {enum: [right, left]}
          vote: {enum: [majority, evidence]}
          test_patients: {type: integer, minimum: 1}
          runs: {type: integer, minimum: 1}
          test_share: {type: number, exclusiveMinimum: 0, maximum: 0.5}
          folds: {type: integer, minimum: 2}
          shuffles: {type: integer, minimum: 0}
          site_shuffles: {type: integer, minimum: 0}
