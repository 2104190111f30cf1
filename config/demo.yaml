# Laid over config.yaml by `demo`, to keep it short.
af_termination:
  features: {frequency_step: 2, outside_methods: false, reservoirs: 1}
  evaluation: {folds: 4, variants: false, spread_repeats: 3}
paf_prediction:
  evaluation: {repeats: 2, spread_draws: 2, spread_repeats: 3, permutations: 20}
wpw_side:
  features: {redraws: 3}
  evaluation: {permutations: 100, spread_repeats: 3}
fat_focus:
  features: {beats_a_record: 10}
  evaluation: {shuffles: 50, site_shuffles: 3, noise_levels: [], spread_repeats: 3}
