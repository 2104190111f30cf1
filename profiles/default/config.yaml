# Snakemake reads this by itself. `--scheduler ilp` overrides it, and `--workflow-profile none` ignores it.
# The default scheduler needs a solver that cannot start on Apple silicon, and starts it again for every job.
scheduler: greedy
