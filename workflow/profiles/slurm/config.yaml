# snakemake --profile workflow/profiles/slurm all
# Memory and time come from the rules. Add your site's slurm_partition and slurm_account
# with --default-resources, or in a copy of this file.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60
rerun-incomplete: true
