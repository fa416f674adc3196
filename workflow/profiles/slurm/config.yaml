# tailcast run --profile slurm [--config ...]
# Add slurm_account and slurm_partition under default-resources if your cluster needs them.
#
# Each rule asks for memory and time by the size of its input, and for twice as much on a retry.
# Rules that need little of either stay on the submitting machine.
executor: slurm
jobs: 100
latency-wait: 60
retries: 2

# Steps that follow one another on the same series wait in the queue once.
groups:
  value_at_risk: judge
  backtest: judge
  model_confidence_set: judge

default-resources:
  mem_mb: 1000
  runtime: 10
