# snakemake --profile slurm_profile --configfile study.yaml    (in the checkout)
# vivax-mda run study.yaml --profile slurm_profile             (anywhere)
# docs/cluster.md explains more.
executor: slurm

default-resources:
  # Set these two if your cluster needs them.
  # slurm_account: my-account
  # slurm_partition: my-partition

  # Every rule works out its own memory and minutes from the work in the job, and doubles
  # them on each retry; these are only fallbacks. Never add `mem`: it conflicts with mem_mb.
  mem_mb: 1000
  runtime: 10

# Jobs in the queue at once. `shard_minutes` in the study sets how much work each holds.
jobs: 500
max-jobs-per-timespan: 5/1s

# A cancelled, timed-out or out-of-memory job is submitted again. This belongs here and not
# on the rules, where it would also retry inside the allocation.
retries: 2
keep-going: true
rerun-incomplete: true

# On NFS, a finished job's file can take this many seconds to appear.
latency-wait: 120

# squeue needs a MinJobAge of 210 s or more, and sacct needs job accounting. A run checks both at
# its start, uses one that works, and stops if neither does.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 20
seconds-between-status-checks: 20

# Do not add job arrays (a slow first task gets its finished siblings deleted) or job groups
# (they ask for all their members' CPUs at once, and may never start): shards batch the work.
#
# Jobs see to the rest themselves. Each runs on one thread, BLAS included, keeps compiled
# code in a private folder of the node's $TMPDIR, turns HDF5 locking off, and writes beside
# its output before renaming.
