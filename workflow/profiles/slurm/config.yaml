# tailcast run --profile slurm [--config ...]
# Add slurm_account and slurm_partition under default-resources if your cluster needs them.
#
# Each job requests memory and time according to the size of its input, and twice as much on a
# retry. Small jobs run on the submitting machine.
executor: slurm
jobs: 100
latency-wait: 60
retries: 2

# These steps follow one another on the same series. As a group, they wait in the queue only once.
groups:
  value_at_risk: judge
  backtest: judge
  model_confidence_set: judge

default-resources:
  mem_mb: 1000
  runtime: 10
