# 108 readings of the paper. The report draws them as a specification curve; they inform no default.
study: paf_prediction
claim: accuracy_5min
in_report: true
set:
  paf_prediction.features.methods: [paper]
  paf_prediction.features.minutes: [5]
  paf_prediction.features.last_sample: false
  paf_prediction.evaluation.questions: [paf_vs_normal]
  paf_prediction.evaluation.tuned_variant: false
  paf_prediction.evaluation.spread_draws: 0
list:
  - {}
  - {paf_prediction.features.ectopic: remove}
  - {paf_prediction.features.ectopic: interpolate}
  - {paf_prediction.features.beats: supplied}
  - {paf_prediction.features.detector: robust}
  - {paf_prediction.features.entropy_m: [2], paf_prediction.features.min_line: 3}
  - {paf_prediction.features.lyapunov_steps: 20, paf_prediction.features.scaling_region: [0.1, 0.5]}
  - {paf_prediction.features.entropy_piece_seconds: null}  # Whole windows, which table 1's entropies suggest
  - {paf_prediction.features.entropy_piece_seconds: null, paf_prediction.features.entropy_m: [2], paf_prediction.features.entropy_r: [0.2]}
grid:
  paf_prediction.evaluation.scaler: [standard, minmax, robust]  # Without scaling, every reading is degenerate
  paf_prediction.evaluation.gamma: [1/(2 sigma^2), 1/sigma^2]
  paf_prediction.evaluation.sigma: [0.9, 3]  # The published one, and the root of the number of features, which suits z-scores
