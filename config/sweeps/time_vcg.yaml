study: time_vcg
claim: rhythm_from_rate
grid:
  time_vcg.features.pair: [[II, III], [aVL, aVF]]
  time_vcg.features.seconds: [5, 10]
