study: wpw_side
cohort: bundle_branch
claim: lo_sfs
set:
  wpw_side.features.inputs: [one_beat]
  wpw_side.evaluation.permutations: 0
  wpw_side.evaluation.table_neighbours: []
grid:
  wpw_side.features.recurrence_rate: [0.05, 0.1]
  wpw_side.features.normalise: [true, false]
  wpw_side.evaluation.scaler: [standard, none]
  wpw_side.evaluation.select: [null, 3]
  wpw_side.evaluation.frequent: [2, 5]
