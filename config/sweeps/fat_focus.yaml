study: fat_focus
cohort: simulated
claim: stage_2
set:
  fat_focus.evaluation.noise_levels: []
  fat_focus.evaluation.shuffles: 0
  fat_focus.evaluation.site_shuffles: 0
  fat_focus.features.p_window: null
grid:
  fat_focus.features.window: [[-0.25, 0.3], [-0.25, -0.06]]
  fat_focus.evaluation.penalty: [0.03, 0.1]
  fat_focus.evaluation.septum_side: [right, left]
