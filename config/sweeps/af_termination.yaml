# 108 readings of the paper. The report draws them as a specification curve; they inform no default.
study: af_termination
claim: set_a
in_report: true
set:
  af_termination.features.methods: [paper]
  af_termination.features.comparator: false
  af_termination.features.outside_methods: false
  af_termination.features.endings: false
  af_termination.features.segment_seconds: null
  af_termination.features.reservoirs: 1
  af_termination.evaluation.variants: false
list:
  - {af_termination.evaluation.adaboost.depth: 1}  # The defaults; naming this key keeps its column in the table
  - {af_termination.features.extractor: average_beat}
  - {af_termination.features.extractor: fitted_beat}
  - {af_termination.features.reference: raw_component}
  - {af_termination.features.esn.forgetting: 0.995}  # A memory of 1.6 s
  - {af_termination.features.esn.forgetting: 1}  # Of the whole record
  - {af_termination.features.esn.neurons: 30}
  - {af_termination.features.band: [1, 25]}  # The narrowest that the paper tried
  - {af_termination.features.concentration: usual, af_termination.features.renyi_normalised: false}
grid:
  af_termination.evaluation.scaler: [standard, minmax]
  af_termination.evaluation.svm.kernel: [rbf, linear, polynomial]
  af_termination.evaluation.svm.C: [1, 100]
