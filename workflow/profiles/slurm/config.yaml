# Each job goes to SLURM with the threads and memory that its rule declares.
executor: slurm
jobs: 100
latency-wait: 60
default-resources:
  runtime: 60 # minutes
  # slurm_account: your_account
  # slurm_partition: your_partition
