# snakemake --profile workflow/profiles/slurm [--config ...]
# Add slurm_account and slurm_partition under default-resources if your cluster needs them.
#
# After each rule: its slowest job and largest memory on the public data (docs/performance.md).
# The requests leave room for slower nodes and longer series. Runtimes are in minutes.
# Rules that need little time or memory stay on the submitting machine; the Snakefile lists them.
executor: slurm
jobs: 100
latency-wait: 60

default-resources:
  mem_mb: 1000
  runtime: 5

set-resources:
  simulate: {mem_mb: 1000, runtime: 5} # 1 s, 330 MB on the embedded data
  ingest: {mem_mb: 2000, runtime: 10} # 1 s, 410 MB for 1.7 million bars
  sample_returns: {mem_mb: 1500, runtime: 5} # under 1 s, 320 MB
  realized_measures: {mem_mb: 500, runtime: 5} # under 1 s, 180 MB
  estimate: {mem_mb: 1000, runtime: 30} # 82 s, 410 MB
  value_at_risk: {mem_mb: 1000, runtime: 10} # 13 s, 270 MB
  backtest: {mem_mb: 800, runtime: 5} # 3 s, 270 MB
  model_confidence_set: {mem_mb: 800, runtime: 5} # 1 s, 270 MB
  diagnostics: {mem_mb: 1000, runtime: 5} # 4 s, 340 MB
  collect: {mem_mb: 2000, runtime: 30} # 1 s, 240 MB; these three grow with the number of series
  tables: {mem_mb: 2000, runtime: 30} # 2 s, 310 MB
  figures: {mem_mb: 2000, runtime: 30} # 8 s, 280 MB
