# Every setting, at its default. A key that a paper leaves open has a default picked on general grounds,
# never for the score that it gives. Edit freely; `make generate` writes the defaults again.
seed: 0  # Splits, shuffles, reservoir and network weights
engine: fast  # Our kernels, or `reference` for the same features from PyRQA, antropy and nolds
studies: [af_termination, paf_prediction, time_vcg, wpw_side, fat_focus]  # What `all` and `demo` run
records_a_job: 50  # Records in one job of a step; lower it to spread a cohort over a cluster
cohorts: {}  # Your own cohorts by name; see docs/own_data.md
own_methods: {}  # Your own methods by name; see docs/your_method.md
sweeps: {}  # Added to, or changing, those in config/sweeps/
mirror: null  # A folder or URL laid out like PhysioNet; if null, ECGREPRO_MIRROR and then PhysioNet
data_dir: data  # Where downloads go

download:
  physionet: https://physionet.org/files  # The source when there is no mirror
  answers: https://raw.githubusercontent.com/physionetchallenges/physionetchallenges.github.io/3d2f23d65edfce819b4d49994d5ffe16aea54a72/2004/top-scores  # The 2004 answers, when there is no mirror
  timeout: 30  # Seconds of silence before a transfer is retried
  retries: 5  # Further attempts at a file
  backoff: 1  # Seconds before the first retry; doubled each time
  parallel: 8  # Transfers at once

validation:
  mitdb: [101, 106, 108, 109, 112, 114, 115, 116, 118, 119, 122, 124, 201, 203, 205, 207, 208, 209, 215, 220, 223, 230, 100, 103, 105, 111, 113, 117, 121, 123, 200, 202, 210, 212, 213, 214, 219, 221, 222, 228, 231, 232, 233, 234]  # The MIT-BIH records that are scored: de Chazal's DS1, then DS2
  ludb: [1, 200]  # The first and the last LUDB record that is scored

simulation:
  seed: 1  # Of the simulated patients
  patients:
    af_termination: 30  # In `demo` only
    paf_prediction: 20  # In `demo` only
    time_vcg: 18  # In `demo` only
    wpw_side: 31  # As in the paper
    fat_focus: 48  # As in the paper

af_termination:
  features:
    leads: null  # One or two lead names; null takes the first two usable ones
    seconds: 60  # Length analysed, from the end of the record; as published
    highpass: 0.5  # In Hz; as published
    filter_order: 4  # Of the Butterworth filter, run both ways; not stated
    skip_bad: true  # Leave out stretches in which no lead can be trusted; records.tsv says how much
    detector: pan_tompkins  # Or our `robust` one; as published
    methods: [paper, best, rule]  # The paper's method, our logistic model, and a threshold on one frequency
    extractor: pica_esn  # Or plain `average_beat` subtraction, or our `fitted_beat` cancellation; as published
    reference: beat_averaged  # The network's ventricular input; the `raw_component` takes the f-waves out with the beats; not stated
    esn:
      neurons: 100  # Reservoir size; not stated
      connectivity: 0.2  # Share of reservoir weights that are not zero; not stated
      spectral_radius: 0.9  # Under 1, so that the reservoir forgets its start; not stated
      input_scale: 1  # Range of the input weights, for inputs of about unit size; not stated
      leak: 0.8  # Share of each state that is renewed at a step; not stated
      forgetting: 0.999  # Of recursive least squares: a memory of 8 s; not stated
      warm_up: 10  # Seconds on which the output weights settle first; not stated
    reservoirs: 5  # Random reservoirs that the repeats use in turn; all else uses the first
    comparator: true  # Also average beat subtraction, for table 2
    outside_methods: true  # Also the published methods of other groups, as a control on real data
    endings: true  # Also what is read from a record's end, and every method again on trimmed records
    segment_seconds: 4  # For tables 5 and 6; null skips them; as published
    concentration: printed  # Equation 9 as `printed`, (sum S^2)^2, or the `usual` (sum S^0.5)^2; not stated
    renyi_order: 3  # The usual order; not stated
    renyi_normalised: true  # Divide the map by its sum first, as an entropy needs but equation 11 omits; not stated
    entropy_m: 2  # Template length of sample entropy; not stated
    entropy_r: 0.2  # Its tolerance, in SD of the row; not stated
    band: [1, 40]  # Of the Stockwell transform, in Hz; as published
    frequency_step: 0.5  # Hz between rows of the map; null is every DFT bin; not stated
  evaluation:
    spread_repeats: 20  # How often the headline claims are repeated over what is left to chance
    scaler: standard  # Or minmax, robust, none; the paper says only "normalised"; not stated
    svm:
      kernel: rbf  # The paper tried all three, and kept the best; as published
      C: 1  # scikit-learn's default; not stated
      gamma: scale  # 1 / (features x variance), or a number; not stated
    mlp:
      hidden: [70, 30, 15]  # Units in each layer; as published
      activations: [tanh, tanh, logistic]  # The paper names both, but not which layer has which; not stated
      max_iter: 1000  # Steps of Levenberg-Marquardt; as published
    adaboost:
      trees: 100  # Weak learners; as published
      depth: 1  # Stumps, the usual weak learner; not stated
    folds: 10  # For the segments, and for a cohort without a test set; as published
    permutations: 100  # Shuffles of the labels
    variants: true  # Also the other kernels, and folds over all whole records, which the paper mentions

paf_prediction:
  features:
    leads: null  # Lead names for beat detection; null combines all; not stated
    band: [5, 15]  # The detector's pass band in Hz; as published
    skip_bad: true  # Leave out stretches in which no lead can be trusted; records.tsv says how much
    detector: pan_tompkins  # For the paper's method, whose band is that of Pan-Tompkins; or `robust`; not stated
    ectopy: rule  # What finds premature beats for `best`: a timing rule; `classifier_svdb`, which is `classify_beats`; or `classifier`, its networks as learned from MIT-BIH alone
    methods: [paper, best]  # The paper's method, and our strongest
    beats: detected  # Or `supplied`, from the .qrs files
    ectopic: keep  # Or remove, interpolate; the paper mentions no correction; not stated
    minutes: [5, 10, 15]  # Five-minute windows, by when each starts before the end; as published
    delay: 1  # Of every embedding, in beats; as published
    recurrence_dimension: 10  # Embedding of the recurrence plot; as published
    min_line: 2  # Shortest diagonal line, the usual value; not stated
    lyapunov_dimension: 4  # Embedding of the Lyapunov exponent; as published
    lyapunov_steps: 5  # Beats over which divergence is fitted, before it saturates; not stated
    d2_dimensions: [3, 4, 5]  # Embeddings averaged for D2, around the paper's 4; not stated
    scaling_region: [0.25, 1]  # Radii for D2 in SD, above the 8 ms step of the intervals; not stated
    entropy_m: [2, 3]  # The paper says "several"; antropy takes no m under 2; not stated
    entropy_r: [0.1, 0.2]  # In SD of the piece; as published
    entropy_piece_seconds: 30  # Null is the whole window; as published
    last_sample: true  # Also the jump to each record's last sample, which is scored as a shortcut
  evaluation:
    spread_repeats: 20  # How often the headline claims are repeated over what is left to chance
    questions: [paf_vs_normal, onset_vs_normal, onset_vs_distant]  # The paper's, and the two that it meant
    scaler: minmax  # Or standard, robust, none; the one under which the published sigma is the usual distance; not stated
    C: 4  # The SVM's penalty; as published
    sigma: 0.9  # The width of its kernel; as published
    gamma: 1/(2 sigma^2)  # The usual Gaussian kernel, or 1/sigma^2; not stated
    tuned_variant: true  # Also tune C and sigma inside each training fold
    folds: 4  # Three quarters train; as published
    repeats: 10  # Fresh deals of the folds
    spread_draws: 20  # Cohorts drawn from the paper's table 1, to find where the gap lies; 0 skips it
    permutations: 200  # Shuffles of the labels
    holter:
      least_episode_seconds: 30  # Of an episode of AF in ltafdb, the usual clinical limit
      merged_gap_seconds: 10  # Episodes with a shorter gap between them are one
      clear_minutes: 30  # Without any AF, however brief, before an onset; also a window's length
      short_clear_minutes: 5  # The same, for a second set of windows with more onsets
      distant_minutes: 45  # Between a distant window and any AF, as in afpdb
      distant_windows: 8  # At most this many a record, of each length
      early_minutes: [1, 5]  # Windows also end this long before the onset, to show any leak of its first beats
      alarm_step_minutes: 10  # How often a model is asked, over a whole record
      alarm_horizon_minutes: 30  # An alarm is true if an onset follows within this time
      alarm_specificity: 0.9  # Of the threshold, on the other patients' windows with no onset near
      watch_step_seconds: 30  # How often `best` is asked, for the curve of alarms
      watch_horizons_minutes: [1, 5, 30]  # For that curve, how long an alarm warns

time_vcg:
  features:
    seconds: 10  # Length analysed, from the start of the record
    band: [0.5, 40]  # Filter of the drawn and exported curve, in Hz; not stated
    skip_bad: true  # Leave out stretches in which no lead can be trusted; records.tsv says how much
    delineation: network  # How wave boundaries are found; or by the heart vector's `speed`
    pair: [II, III]  # The leads of the drawn and exported curve, those of figure 5; as published
    correct_augmented: true  # Scale an augmented lead by 2/sqrt(3), so that every pair agrees
    count_loops: true  # Measure the rate of the curve's loops, for the claims about rhythm
    beat_inputs: true  # Keep the median beat in four forms, for the task `t_waves`
    lower_rate: null  # Also measure the axes after resampling to this rate, in Hz

wpw_side:
  features:
    rate: 2000  # Every record is brought to it, in Hz, since lines are measured in samples; as published
    band: [0.5, 100]  # In Hz; as published
    least_snr: 10  # In dB, over the chest leads; held out, the chosen beat's own SNR may pass instead; as published
    skip_bad: true  # Leave out stretches in which no lead can be trusted; records.tsv says how much
    delineation: speed  # How a beat's ends are found; or by the `network`, not validated on delta waves
    strip_seconds: 3  # Taken from the start of the record; as published
    inputs: [one_beat, three_beats, strip]  # What the plots are made of; as published
    normalise: false  # Each lead to mean 0 and SD 1; the paper names no such step, and relies on amplitude; not stated
    redraws: 20  # Other choices of the beat and its ends, which the repeats use in turn
    dimension: 2  # Of the embedding; as published
    delay_lead: first  # Of the pair; or second, mean; not stated
    norm: euclidean  # Or maximum; not stated
    recurrence_rate: 0.1  # A usual value; not stated
    min_line: 2  # Shortest line, the usual value; not stated
  evaluation:
    spread_repeats: 20  # How often the headline claims are repeated over what is left to chance
    scaler: standard  # Or minmax, robust, none; not stated
    neighbours: 3  # The k of the claims: the middle of the paper's three; not stated
    table_neighbours: [1, 3, 5]  # The k of tables 2 and 3; as published
    select: null  # Features that selection takes; null stops when accuracy no longer rises; not stated
    ties: first  # Or last: which of two equally good features is taken; not stated
    frequent: 2  # How many features count as frequent; the paper's main result has two; not stated
    papers_counts: true  # Table 3's last three rows keep 3, 5 and 5 features; false keeps `frequent`; as published
    t_test_alpha: 0.05  # Level of the t-test; as published
    permutations: 1000  # Shuffles of the labels

fat_focus:
  features:
    baseline_windows: [0.2, 0.6]  # Median filters in s, the usual pair; not stated
    band: [0.5, 40]  # The monitoring band, in Hz; not stated
    skip_bad: true  # Leave out stretches in which no lead can be trusted; records.tsv says how much
    detector: pan_tompkins  # Or our `robust` one; as published
    window: [-0.25, 0.3]  # The whole beat, in s around the R peak; not stated
    p_window: [-0.25, -0.06]  # The P-wave variant; null skips it
    rate: 100  # Samples a second in a beat's vector; not stated
    leads: [I, II, V1, V2, V3, V4, V5, V6]  # The independent leads; not stated
    beats_a_record: 40  # Evenly spread, so that fast rhythms do not dominate; null takes all
    join: concatenate  # Or magnitude, the root sum of squares over leads; not stated
  evaluation:
    spread_repeats: 20  # How often the headline claims are repeated over what is left to chance
    unit_norm: true  # Atoms of length 1, as is usual; not stated
    penalty: 0.1  # Lambda over the least lambda with an empty code, GPSR's usual choice; not stated
    tolerance: 1.0e-10  # GPSR stops at this relative duality gap; a looser one lets the processor move the scores; not stated
    rounds: 100  # After these, a beat is counted as not converged
    rule: l1  # The share of the l1 norm; or the smallest `residual`; as published
    septum_side: right  # Where the septum counts in stage 1, since it is reached from there; not stated
    vote: majority  # How beats vote for a patient; or weighted by `evidence`; not stated
    test_patients: 4  # In each run of stage 1; as published
    runs: 5  # Of stage 1; as published
    test_share: 0.1  # Of each patient's beats, in stage 2; as published
    folds: 8  # With patients held out
    shuffles: 200  # Of labels between patients, for stage 1
    site_shuffles: 10  # For stage 2, where every shuffle needs new dictionaries
    noise_levels: [0.5, 1, 1.5, 2]  # Noise added to the beats, over their RMS, to see what a lower score under the beat split means
