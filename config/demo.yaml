# Laid over config.yaml by `demo`, to keep it short.
af_termination:
  features: {frequency_step: 2, outside_methods: false}
  evaluation: {folds: 4, variants: false}
paf_prediction:
  evaluation: {repeats: 2, spread_draws: 2}
wpw_side:
  evaluation: {permutations: 100}
fat_focus:
  features: {beats_a_record: 10}
  evaluation: {shuffles: 50, site_shuffles: 3, noise_levels: []}
