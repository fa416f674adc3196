# snakemake --profile workflow/profiles/slurm [--config ...]
# Add slurm_account and slurm_partition under default-resources if your cluster needs them.
#
# After each rule: its slowest job and largest memory on the public data (docs/performance.md).
# The requests leave room for slower nodes and longer series. Runtimes are in minutes.
# Rules that take under a second stay on the submitting machine; the Snakefile lists them.
executor: slurm
jobs: 100
latency-wait: 60

default-resources:
  mem_mb: 1000
  runtime: 5

set-resources:
  simulate: {mem_mb: 1000, runtime: 5}
