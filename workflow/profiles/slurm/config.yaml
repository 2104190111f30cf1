# snakemake --profile workflow/profiles/slurm all
# Memory and time come from the rules. Add your site's slurm_partition and slurm_account
# with --default-resources, or in a copy of this file.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60
rerun-incomplete: true
# Short steps share a job, by the `group` of their rules. A job takes up to this many cores.
cores: 4
group-components:
  cohorts: 4
  checks: 4
