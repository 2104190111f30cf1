# 48 readings of the paper. The report draws them as a specification curve; they inform no default.
study: af_termination
claim: set_a
in_report: true
set:
  af_termination.features.methods: [paper]
  af_termination.features.comparator: false
  af_termination.features.segment_seconds: null
list:
  - {}
  - {af_termination.features.concentration: usual}
  - {af_termination.features.renyi_normalised: false}
  - {af_termination.features.esn.neurons: 30}
grid:
  af_termination.evaluation.scaler: [standard, minmax]
  af_termination.evaluation.svm.C: [1, 10, 100]
  af_termination.evaluation.adaboost.depth: [1, 2]
