study: time_vcg
claim: rhythm_from_rate
set:
  time_vcg.features.beat_inputs: false
grid:
  time_vcg.features.pair: [[II, III], [aVL, aVF]]
  time_vcg.features.seconds: [5, 10]
