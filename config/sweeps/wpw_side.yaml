# 96 readings of the paper, on simulated patients. Longer lines, of 4 and 16 ms, are tried at the default rate alone.
study: wpw_side
cohort: simulated
claim: lo_sfs
in_report: true
set:
  wpw_side.features.inputs: [one_beat]
  wpw_side.features.redraws: 0
  wpw_side.evaluation.permutations: 0
  wpw_side.evaluation.table_neighbours: []
list:
  - {wpw_side.features.normalise: true, wpw_side.features.recurrence_rate: 0.05, wpw_side.features.min_line: 2}
  - {wpw_side.features.normalise: true, wpw_side.features.recurrence_rate: 0.1, wpw_side.features.min_line: 2}
  - {wpw_side.features.normalise: true, wpw_side.features.recurrence_rate: 0.8, wpw_side.features.min_line: 2}
  - {wpw_side.features.normalise: false, wpw_side.features.recurrence_rate: 0.05, wpw_side.features.min_line: 2}
  - {wpw_side.features.normalise: false, wpw_side.features.recurrence_rate: 0.1, wpw_side.features.min_line: 2}
  - {wpw_side.features.normalise: false, wpw_side.features.recurrence_rate: 0.8, wpw_side.features.min_line: 2}
  - {wpw_side.features.normalise: false, wpw_side.features.recurrence_rate: 0.1, wpw_side.features.min_line: 8}
  - {wpw_side.features.normalise: false, wpw_side.features.recurrence_rate: 0.1, wpw_side.features.min_line: 32}
grid:
  wpw_side.evaluation.scaler: [standard, none]
  wpw_side.evaluation.neighbours: [1, 3, 5]
  wpw_side.evaluation.frequent: [2, 5]
