# 72 readings of the paper, on simulated patients.
study: wpw_side
cohort: simulated
claim: lo_sfs
in_report: true
set:
  wpw_side.features.inputs: [one_beat]
  wpw_side.features.redraws: 0
  wpw_side.evaluation.permutations: 0
  wpw_side.evaluation.table_neighbours: []
grid:
  wpw_side.features.normalise: [true, false]
  wpw_side.features.recurrence_rate: [0.05, 0.1, 0.8]
  wpw_side.evaluation.scaler: [standard, none]
  wpw_side.evaluation.neighbours: [1, 3, 5]
  wpw_side.evaluation.frequent: [2, 5]
