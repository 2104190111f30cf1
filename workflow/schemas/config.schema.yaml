# Written by `make generate`.
$schema: https://json-schema.org/draft/2020-12/schema
additionalProperties: false
properties:
  seed: {default: 0, description: 'Splits, shuffles, reservoir and network weights', maximum: 4294967295, minimum: 0, type: integer}
  engine:
    default: fast
    description: Our kernels, or `reference` for the same features from PyRQA, antropy and nolds
    enum: [fast, reference]
  studies:
    default: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]
    description: What `all` and `demo` run
    items:
      enum: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]
    minItems: 1
    type: array
    uniqueItems: true
  records_a_job: {default: 50, description: Records in one job of a step; lower it to spread a cohort over a cluster, minimum: 1,
    type: integer}
  cohorts:
    additionalProperties:
      additionalProperties: false
      properties:
        study:
          enum: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]
        table: {minLength: 1, type: string}
        encoding:
          minLength: 1
          type: [string, 'null']
          default: null
        rate:
          exclusiveMinimum: 0
          type: [number, 'null']
          default: null
        units:
          minLength: 1
          type: [string, 'null']
          default: null
        labels:
          additionalProperties: {minLength: 1, type: string}
          type: object
        columns:
          additionalProperties: {minLength: 1, type: string}
          type: object
        lead_names:
          minLength: 1
          type: [string, 'null']
          default: null
        keep_unfit: {default: false, type: boolean}
      required: [study, table]
      type: object
    default: {}
    description: Your own cohorts by name; see docs/own_data.md
    propertyNames: {pattern: '^\w[\w-]*$'}
    type: object
  own_methods:
    additionalProperties:
      additionalProperties: false
      properties:
        study:
          enum: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]
        source: {minLength: 1, type: string}
        parameters: {additionalProperties: true, free_values: true, type: object}
      required: [study, source]
      type: object
    default: {}
    description: Your own methods by name; see docs/your_method.md
    propertyNames: {pattern: '^\w[\w-]*$'}
    type: object
  sweeps:
    additionalProperties:
      additionalProperties: false
      properties:
        study:
          enum: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]
        claim: {minLength: 1, type: string}
        cohort:
          minLength: 1
          type: [string, 'null']
          default: null
        in_report: {default: false, type: boolean}
        set: {additionalProperties: true, type: object}
        list:
          default:
          - {}
          description: Changes, each of which is crossed with the grid
          items: {additionalProperties: true, type: object}
          minItems: 1
          type: array
          uniqueItems: true
        grid:
          additionalProperties:
            items: {}
            minItems: 1
            type: array
          type: object
      required: [study, claim]
      type: [object, 'null']
    default: {}
    description: Added to, or changing, those in config/sweeps/
    propertyNames: {pattern: '^\w[\w-]*$'}
    type: object
  mirror:
    type: [string, 'null']
    default: null
    description: A folder or URL laid out like PhysioNet; if null, ECGREPRO_MIRROR and then PhysioNet
  data_dir: {default: data, description: Where downloads go, minLength: 1, type: string}
  download:
    additionalProperties: false
    properties:
      physionet: {default: 'https://physionet.org/files', description: The source when there is no mirror, minLength: 1, type: string}
      answers: {default: 'https://raw.githubusercontent.com/physionetchallenges/physionetchallenges.github.io/3d2f23d65edfce819b4d49994d5ffe16aea54a72/2004/top-scores',
        description: 'The 2004 answers, when there is no mirror', minLength: 1, type: string}
      timeout: {default: 30, description: Seconds of silence before a transfer is retried, exclusiveMinimum: 0, type: number}
      retries: {default: 5, description: Further attempts at a file, minimum: 0, type: integer}
      backoff: {default: 1, description: Seconds before the first retry; doubled each time, minimum: 0, type: number}
      parallel: {default: 8, description: Transfers at once, minimum: 1, type: integer}
    type: object
  validation:
    additionalProperties: false
    properties:
      mitdb:
        default: ['101', '106', '108', '109', '112', '114', '115', '116', '118', '119', '122', '124', '201', '203', '205',
          '207', '208', '209', '215', '220', '223', '230', '100', '103', '105', '111', '113', '117', '121', '123', '200',
          '202', '210', '212', '213', '214', '219', '221', '222', '228', '231', '232', '233', '234']
        description: 'The MIT-BIH records that are scored: de Chazal''s DS1, then DS2'
        items: {type: integer}
        minItems: 1
        type: array
        uniqueItems: true
      ludb:
        default: [1, 200]
        description: The first and the last LUDB record that is scored
        items: {maximum: 200, minimum: 1, type: integer}
        maxItems: 2
        minItems: 2
        type: array
    type: object
  simulation:
    additionalProperties: false
    properties:
      seed: {default: 1, description: Of the simulated patients, minimum: 0, type: integer}
      patients:
        additionalProperties: false
        properties:
          af_termination: {default: 30, description: In `demo` only, minimum: 3, type: integer}
          paf_prediction: {default: 20, description: In `demo` only, minimum: 3, type: integer}
          time_vcg: {default: 18, description: In `demo` only, minimum: 3, type: integer}
          wpw_side: {default: 31, description: As in the paper, minimum: 3, type: integer}
          fat_focus: {default: 48, description: As in the paper, minimum: 3, type: integer}
        type: object
    type: object
  af_termination:
    additionalProperties: false
    properties:
      features:
        additionalProperties: false
        properties:
          leads:
            items: {minLength: 1, type: string}
            maxItems: 2
            minItems: 1
            type: [array, 'null']
            default: null
            description: One or two lead names; null takes the first two usable ones
            uniqueItems: true
          seconds: {default: 60, description: 'Length analysed, from the end of the record', maximum: 300, minimum: 8, paper: stated,
            type: number}
          highpass: {default: 0.5, description: In Hz, exclusiveMinimum: 0, maximum: 10, paper: stated, type: number}
          filter_order: {default: 4, description: 'Of the Butterworth filter, run both ways', maximum: 10, minimum: 1, paper: not
              stated, type: integer}
          skip_bad: {default: true, description: Leave out stretches in which no lead can be trusted; records.tsv says how
              much, type: boolean}
          detector:
            default: pan_tompkins
            description: Or our `robust` one
            enum: [pan_tompkins, robust]
            paper: stated
          methods:
            default: [paper, best, rule]
            description: The paper's method, our logistic model, and a threshold on one frequency
            items:
              enum: [paper, best, rule]
            minItems: 1
            type: array
            uniqueItems: true
          extractor:
            default: pica_esn
            description: Or plain `average_beat` subtraction, or our `fitted_beat` cancellation
            enum: [pica_esn, average_beat, fitted_beat]
            paper: stated
          reference:
            default: beat_averaged
            description: The network's ventricular input; the `raw_component` takes the f-waves out with the beats
            enum: [beat_averaged, raw_component]
            paper: not stated
          esn:
            additionalProperties: false
            properties:
              neurons: {default: 100, description: Reservoir size, maximum: 1000, minimum: 2, paper: not stated, type: integer}
              connectivity: {default: 0.2, description: Share of reservoir weights that are not zero, exclusiveMinimum: 0,
                maximum: 1, paper: not stated, type: number}
              spectral_radius: {default: 0.9, description: 'Under 1, so that the reservoir forgets its start', exclusiveMinimum: 0,
                paper: not stated, type: number}
              input_scale: {default: 1.0, description: 'Range of the input weights, for inputs of about unit size', exclusiveMinimum: 0,
                paper: not stated, type: number}
              leak: {default: 0.8, description: Share of each state that is renewed at a step, exclusiveMinimum: 0, maximum: 1,
                paper: not stated, type: number}
              forgetting: {default: 0.999, description: 'Of recursive least squares: a memory of 8 s', maximum: 1, minimum: 0.99,
                paper: not stated, type: number}
              warm_up: {default: 10, description: Seconds on which the output weights settle first, minimum: 0, paper: not
                  stated, type: number}
            type: object
          reservoirs: {default: 5, description: Random reservoirs that the repeats use in turn; all else uses the first, minimum: 1,
            type: integer}
          comparator: {default: true, description: 'Also average beat subtraction, for table 2', type: boolean}
          outside_methods: {default: true, description: 'Also the published methods of other groups, as a control on real
              data', type: boolean}
          endings: {default: true, description: 'Also what is read from a record''s end, and every method again on trimmed
              records', type: boolean}
          segment_seconds:
            minimum: 1
            type: [number, 'null']
            default: 4
            description: For tables 5 and 6; null skips them
            paper: stated
          concentration:
            default: printed
            description: Equation 9 as `printed`, (sum S^2)^2, or the `usual` (sum S^0.5)^2
            enum: [printed, usual]
            paper: not stated
          renyi_order: {default: 3, description: The usual order, maximum: 8, minimum: 2, paper: not stated, type: integer}
          renyi_normalised: {default: true, description: 'Divide the map by its sum first, as an entropy needs but equation
              11 omits', paper: not stated, type: boolean}
          entropy_m: {default: 2, description: Template length of sample entropy, maximum: 32, minimum: 2, paper: not stated,
            type: integer}
          entropy_r: {default: 0.2, description: 'Its tolerance, in SD of the row', exclusiveMinimum: 0, paper: not stated,
            type: number}
          band:
            ascending: true
            default: [1, 40]
            description: Of the Stockwell transform, in Hz
            items: {exclusiveMinimum: 0, maximum: 64.0, type: number}
            maxItems: 2
            minItems: 2
            paper: stated
            type: array
            uniqueItems: true
          frequency_step:
            exclusiveMinimum: 0
            type: [number, 'null']
            default: 0.5
            description: Hz between rows of the map; null is every DFT bin
            paper: not stated
        type: object
      evaluation:
        additionalProperties: false
        properties:
          spread_repeats: {default: 20, description: How often the headline claims are repeated over what is left to chance,
            minimum: 0, type: integer}
          scaler:
            default: standard
            description: Or minmax, robust, none; the paper says only "normalised"
            enum: [standard, minmax, robust, none]
            paper: not stated
          svm:
            additionalProperties: false
            properties:
              kernel:
                default: rbf
                description: The paper tried all three, and kept the best
                enum: [rbf, linear, polynomial]
                paper: stated
              C: {default: 1.0, description: scikit-learn's default, exclusiveMinimum: 0, paper: not stated, type: number}
              gamma:
                exclusiveMinimum: 0
                type: [number, string]
                pattern: ^(scale|auto)$
                default: scale
                description: 1 / (features x variance), or a number
                paper: not stated
            type: object
          mlp:
            additionalProperties: false
            properties:
              hidden:
                default: [70, 30, 15]
                description: Units in each layer
                items: {minimum: 1, type: integer}
                minItems: 1
                paper: stated
                type: array
              activations:
                default: [tanh, tanh, logistic]
                description: The paper names both, but not which layer has which
                items:
                  enum: [tanh, logistic]
                minItems: 1
                paper: not stated
                type: array
              max_iter: {default: 1000, description: Steps of Levenberg-Marquardt, minimum: 1, paper: stated, type: integer}
            type: object
          adaboost:
            additionalProperties: false
            properties:
              trees: {default: 100, description: Weak learners, minimum: 1, paper: stated, type: integer}
              depth: {default: 1, description: 'Stumps, the usual weak learner', minimum: 1, paper: not stated, type: integer}
            type: object
          folds: {default: 10, description: 'For the segments, and for a cohort without a test set', minimum: 2, paper: stated,
            type: integer}
          permutations: {default: 100, description: Shuffles of the labels, minimum: 0, type: integer}
          variants: {default: true, description: 'Also the other kernels, and folds over all whole records, which the paper
              mentions', type: boolean}
        type: object
    type: object
  paf_prediction:
    additionalProperties: false
    properties:
      features:
        additionalProperties: false
        properties:
          leads:
            items: {minLength: 1, type: string}
            minItems: 1
            type: [array, 'null']
            default: null
            description: Lead names for beat detection; null combines all
            paper: not stated
            uniqueItems: true
          band:
            ascending: true
            default: [5, 15]
            description: The detector's pass band in Hz
            items: {exclusiveMinimum: 0, maximum: 45, type: number}
            maxItems: 2
            minItems: 2
            paper: stated
            type: array
            uniqueItems: true
          skip_bad: {default: true, description: Leave out stretches in which no lead can be trusted; records.tsv says how
              much, type: boolean}
          detector:
            default: pan_tompkins
            description: For the paper's method, whose band is that of Pan-Tompkins; or `robust`
            enum: [pan_tompkins, robust]
            paper: not stated
          ectopy:
            default: rule
            description: 'What finds premature beats for `best`: a timing rule; `classifier_svdb`, which is `classify_beats`;
              or `classifier`, its networks as learned from MIT-BIH alone'
            enum: [rule, classifier, classifier_svdb]
          methods:
            default: [paper, best]
            description: The paper's method, and our strongest
            items:
              enum: [paper, best]
            minItems: 1
            type: array
            uniqueItems: true
          beats:
            default: detected
            description: Or `supplied`, from the .qrs files
            enum: [detected, supplied]
          ectopic:
            default: keep
            description: Or remove, interpolate; the paper mentions no correction
            enum: [keep, remove, interpolate]
            paper: not stated
          minutes:
            default: [5, 10, 15]
            description: Five-minute windows, by when each starts before the end
            items: {maximum: 30, minimum: 5, multipleOf: 5, type: integer}
            minItems: 1
            paper: stated
            type: array
            uniqueItems: true
          delay: {default: 1, description: 'Of every embedding, in beats', maximum: 3, minimum: 1, paper: stated, type: integer}
          recurrence_dimension: {default: 10, description: Embedding of the recurrence plot, maximum: 15, minimum: 1, paper: stated,
            type: integer}
          min_line: {default: 2, description: 'Shortest diagonal line, the usual value', minimum: 1, paper: not stated, type: integer}
          lyapunov_dimension: {default: 4, description: Embedding of the Lyapunov exponent, minimum: 1, paper: stated, type: integer}
          lyapunov_steps: {default: 5, description: 'Beats over which divergence is fitted, before it saturates', minimum: 2,
            paper: not stated, type: integer}
          d2_dimensions:
            default: [3, 4, 5]
            description: Embeddings averaged for D2, around the paper's 4
            items: {minimum: 1, type: integer}
            minItems: 1
            paper: not stated
            type: array
            uniqueItems: true
          scaling_region:
            ascending: true
            default: [0.25, 1.0]
            description: Radii for D2 in SD, above the 8 ms step of the intervals
            items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            paper: not stated
            type: array
            uniqueItems: true
          entropy_m:
            default: [2, 3]
            description: The paper says "several"; antropy takes no m under 2
            items: {maximum: 8, minimum: 2, type: integer}
            minItems: 1
            paper: not stated
            type: array
            uniqueItems: true
          entropy_r:
            default: [0.1, 0.2]
            description: In SD of the piece
            items: {exclusiveMinimum: 0, type: number}
            minItems: 1
            paper: stated
            type: array
            uniqueItems: true
          entropy_piece_seconds:
            exclusiveMinimum: 0
            type: [number, 'null']
            default: 30
            description: Null is the whole window
            paper: stated
          last_sample: {default: true, description: 'Also the jump to each record''s last sample, which is scored as a shortcut',
            type: boolean}
        type: object
      evaluation:
        additionalProperties: false
        properties:
          spread_repeats: {default: 20, description: How often the headline claims are repeated over what is left to chance,
            minimum: 0, type: integer}
          questions:
            default: [paf_vs_normal, onset_vs_normal, onset_vs_distant]
            description: The paper's, and the two that it meant
            items:
              enum: [paf_vs_normal, onset_vs_normal, onset_vs_distant]
            minItems: 1
            type: array
            uniqueItems: true
          scaler:
            default: minmax
            description: Or standard, robust, none; the one under which the published sigma is the usual distance
            enum: [standard, minmax, robust, none]
            paper: not stated
          C: {default: 4.0, description: The SVM's penalty, exclusiveMinimum: 0, paper: stated, type: number}
          sigma: {default: 0.9, description: The width of its kernel, exclusiveMinimum: 0, paper: stated, type: number}
          gamma:
            default: 1/(2 sigma^2)
            description: The usual Gaussian kernel, or 1/sigma^2
            enum: [1/(2 sigma^2), 1/sigma^2]
            paper: not stated
          tuned_variant: {default: true, description: Also tune C and sigma inside each training fold, type: boolean}
          folds: {default: 4, description: Three quarters train, minimum: 2, paper: stated, type: integer}
          repeats: {default: 10, description: Fresh deals of the folds, minimum: 1, type: integer}
          spread_draws: {default: 20, description: 'Cohorts drawn from the paper''s table 1, to find where the gap lies; 0
              skips it', minimum: 0, type: integer}
          permutations: {default: 200, description: Shuffles of the labels, minimum: 0, type: integer}
          holter:
            additionalProperties: false
            properties:
              least_episode_seconds: {default: 30, description: 'Of an episode of AF in ltafdb, the usual clinical limit',
                exclusiveMinimum: 0, type: number}
              merged_gap_seconds: {default: 10, description: Episodes with a shorter gap between them are one, minimum: 0,
                type: number}
              clear_minutes: {default: 30, description: 'Without any AF, however brief, before an onset; also a window''s
                  length', maximum: 30, minimum: 10, type: number}
              short_clear_minutes: {default: 5, description: 'The same, for a second set of windows with more onsets', maximum: 30,
                minimum: 4, type: number}
              distant_minutes: {default: 45, description: 'Between a distant window and any AF, as in afpdb', exclusiveMinimum: 0,
                type: number}
              distant_windows: {default: 8, description: 'At most this many a record, of each length', minimum: 1, type: integer}
              early_minutes:
                default: [1, 5]
                description: Windows also end this long before the onset, to show any leak of its first beats
                items: {exclusiveMinimum: 0, maximum: 5, type: number}
                type: array
                uniqueItems: true
              alarm_step_minutes: {default: 10, description: 'How often a model is asked, over a whole record', maximum: 30,
                minimum: 1, type: number}
              alarm_horizon_minutes: {default: 30, description: An alarm is true if an onset follows within this time, exclusiveMinimum: 0,
                type: number}
              alarm_specificity: {default: 0.9, description: 'Of the threshold, on the other patients'' windows with no onset
                  near', exclusiveMaximum: 1, exclusiveMinimum: 0, type: number}
              watch_step_seconds: {default: 30, description: 'How often `best` is asked, for the curve of alarms', maximum: 60,
                minimum: 5, type: number}
              watch_horizons_minutes:
                default: [1, 5, 30]
                description: For that curve, how long an alarm warns
                items: {maximum: 60, minimum: 1, type: number}
                minItems: 1
                type: array
                uniqueItems: true
            type: object
        type: object
    type: object
  time_vcg:
    additionalProperties: false
    properties:
      features:
        additionalProperties: false
        properties:
          seconds: {default: 10, description: 'Length analysed, from the start of the record', maximum: 600, minimum: 2, type: number}
          band:
            ascending: true
            default: [0.5, 40]
            description: Filter of the drawn and exported curve, in Hz
            items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            paper: not stated
            type: array
            uniqueItems: true
          skip_bad: {default: true, description: Leave out stretches in which no lead can be trusted; records.tsv says how
              much, type: boolean}
          delineation:
            default: network
            description: How wave boundaries are found; or by the heart vector's `speed`
            enum: [network, speed]
          pair:
            default: [II, III]
            description: The leads of the drawn and exported curve, those of figure 5
            items:
              enum: [I, II, III, aVR, aVL, aVF]
            maxItems: 2
            minItems: 2
            paper: stated
            type: array
            uniqueItems: true
          correct_augmented: {default: true, description: 'Scale an augmented lead by 2/sqrt(3), so that every pair agrees',
            type: boolean}
          count_loops: {default: true, description: 'Measure the rate of the curve''s loops, for the claims about rhythm',
            type: boolean}
          beat_inputs: {default: true, description: 'Keep the median beat in four forms, for the task `t_waves`', type: boolean}
          lower_rate:
            minimum: 50
            type: [number, 'null']
            default: null
            description: Also measure the axes after resampling to this rate, in Hz
        type: object
      evaluation:
        additionalProperties: false
        properties: {}
        type: object
    type: object
  wpw_side:
    additionalProperties: false
    properties:
      features:
        additionalProperties: false
        properties:
          rate: {default: 2000, description: 'Every record is brought to it, in Hz, since lines are measured in samples',
            maximum: 4000, minimum: 100, paper: stated, type: number}
          band:
            ascending: true
            default: [0.5, 100]
            description: In Hz
            items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            paper: stated
            type: array
            uniqueItems: true
          least_snr: {default: 10, description: 'In dB, over the chest leads; held out, the chosen beat''s own SNR may pass
              instead', paper: stated, type: number}
          skip_bad: {default: true, description: Leave out stretches in which no lead can be trusted; records.tsv says how
              much, type: boolean}
          delineation:
            default: speed
            description: How a beat's ends are found; or by the `network`, not validated on delta waves
            enum: [network, speed]
          strip_seconds: {default: 3, description: Taken from the start of the record, maximum: 60, minimum: 0.5, paper: stated,
            type: number}
          inputs:
            contains: {const: one_beat}
            default: [one_beat, three_beats, strip]
            description: What the plots are made of
            items:
              enum: [one_beat, three_beats, strip]
            minItems: 1
            paper: stated
            type: array
            uniqueItems: true
          normalise: {default: false, description: 'Each lead to mean 0 and SD 1; the paper names no such step, and relies
              on amplitude', paper: not stated, type: boolean}
          redraws: {default: 20, description: 'Other choices of the beat and its ends, which the repeats use in turn', minimum: 0,
            type: integer}
          dimension: {default: 2, description: Of the embedding, maximum: 10, minimum: 1, paper: stated, type: integer}
          delay_lead:
            default: first
            description: Of the pair; or second, mean
            enum: [first, second, mean]
            paper: not stated
          norm:
            default: euclidean
            description: Or maximum
            enum: [euclidean, maximum]
            paper: not stated
          recurrence_rate: {default: 0.1, description: A usual value, exclusiveMinimum: 0, maximum: 1, paper: not stated,
            type: number}
          min_line: {default: 2, description: 'Shortest line, the usual value', maximum: 32, minimum: 1, paper: not stated,
            type: integer}
        type: object
      evaluation:
        additionalProperties: false
        properties:
          spread_repeats: {default: 20, description: How often the headline claims are repeated over what is left to chance,
            minimum: 0, type: integer}
          scaler:
            default: standard
            description: Or minmax, robust, none
            enum: [standard, minmax, robust, none]
            paper: not stated
          neighbours: {default: 3, description: 'The k of the claims: the middle of the paper''s three', minimum: 1, paper: not
              stated, type: integer}
          table_neighbours:
            default: [1, 3, 5]
            description: The k of tables 2 and 3
            items: {minimum: 1, type: integer}
            paper: stated
            type: array
            uniqueItems: true
          select:
            maximum: 20
            minimum: 1
            type: [integer, 'null']
            default: null
            description: Features that selection takes; null stops when accuracy no longer rises
            paper: not stated
          ties:
            default: first
            description: 'Or last: which of two equally good features is taken'
            enum: [first, last]
            paper: not stated
          frequent: {default: 2, description: How many features count as frequent; the paper's main result has two, maximum: 20,
            minimum: 1, paper: not stated, type: integer}
          papers_counts: {default: true, description: 'Table 3''s last three rows keep 3, 5 and 5 features; false keeps `frequent`',
            paper: stated, type: boolean}
          t_test_alpha: {default: 0.05, description: Level of the t-test, exclusiveMinimum: 0, maximum: 1, paper: stated,
            type: number}
          permutations: {default: 1000, description: Shuffles of the labels, minimum: 0, type: integer}
        type: object
    type: object
  fat_focus:
    additionalProperties: false
    properties:
      features:
        additionalProperties: false
        properties:
          baseline_windows:
            default: [0.2, 0.6]
            description: Median filters in s, the usual pair
            items: {exclusiveMinimum: 0, type: number}
            minItems: 1
            paper: not stated
            type: array
          band:
            ascending: true
            default: [0.5, 40]
            description: The monitoring band, in Hz
            items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            paper: not stated
            type: array
            uniqueItems: true
          skip_bad: {default: true, description: Leave out stretches in which no lead can be trusted; records.tsv says how
              much, type: boolean}
          detector:
            default: pan_tompkins
            description: Or our `robust` one
            enum: [pan_tompkins, robust]
            paper: stated
          window:
            ascending: true
            default: [-0.25, 0.3]
            description: The whole beat, in s around the R peak
            items: {type: number}
            maxItems: 2
            minItems: 2
            paper: not stated
            type: array
            uniqueItems: true
          p_window:
            items: {type: number}
            maxItems: 2
            minItems: 2
            type: [array, 'null']
            ascending: true
            default: [-0.25, -0.06]
            description: The P-wave variant; null skips it
            uniqueItems: true
          rate: {default: 100, description: Samples a second in a beat's vector, maximum: 500, minimum: 20, paper: not stated,
            type: number}
          leads:
            default: [I, II, V1, V2, V3, V4, V5, V6]
            description: The independent leads
            items: {minLength: 1, type: string}
            minItems: 1
            paper: not stated
            type: array
            uniqueItems: true
          beats_a_record:
            minimum: 2
            type: [integer, 'null']
            default: 40
            description: Evenly spread, so that fast rhythms do not dominate; null takes all
          join:
            default: concatenate
            description: Or magnitude, the root sum of squares over leads
            enum: [concatenate, magnitude]
            paper: not stated
        type: object
      evaluation:
        additionalProperties: false
        properties:
          spread_repeats: {default: 20, description: How often the headline claims are repeated over what is left to chance,
            minimum: 0, type: integer}
          unit_norm: {default: true, description: 'Atoms of length 1, as is usual', paper: not stated, type: boolean}
          penalty: {default: 0.1, description: 'Lambda over the least lambda with an empty code, GPSR''s usual choice', exclusiveMaximum: 1,
            exclusiveMinimum: 0, paper: not stated, type: number}
          tolerance: {default: 1.0e-10, description: GPSR stops at this relative duality gap; a looser one lets the processor
              move the scores, exclusiveMinimum: 0, paper: not stated, type: number}
          rounds: {default: 100, description: 'After these, a beat is counted as not converged', minimum: 1, type: integer}
          rule:
            default: l1
            description: The share of the l1 norm; or the smallest `residual`
            enum: [l1, residual]
            paper: stated
          septum_side:
            default: right
            description: Where the septum counts in stage 1, since it is reached from there
            enum: [right, left]
            paper: not stated
          vote:
            default: majority
            description: How beats vote for a patient; or weighted by `evidence`
            enum: [majority, evidence]
            paper: not stated
          test_patients: {default: 4, description: In each run of stage 1, minimum: 1, paper: stated, type: integer}
          runs: {default: 5, description: Of stage 1, minimum: 1, paper: stated, type: integer}
          test_share: {default: 0.1, description: 'Of each patient''s beats, in stage 2', exclusiveMinimum: 0, maximum: 0.5,
            paper: stated, type: number}
          folds: {default: 8, description: With patients held out, minimum: 2, type: integer}
          shuffles: {default: 200, description: 'Of labels between patients, for stage 1', minimum: 0, type: integer}
          site_shuffles: {default: 10, description: 'For stage 2, where every shuffle needs new dictionaries', minimum: 0,
            type: integer}
          noise_levels:
            default: [0.5, 1, 1.5, 2]
            description: Noise added to the beats, over their RMS, to see what a lower score under the beat split means
            items: {exclusiveMinimum: 0, type: number}
            type: array
            uniqueItems: true
        type: object
    type: object
type: object
