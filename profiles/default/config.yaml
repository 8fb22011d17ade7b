# Snakemake applies this to every run of the workflow, with or without --profile.

# After a kill, the same command carries on.
rerun-incomplete: true
# The jobs are alike, so the default solver would only add delay.
scheduler: greedy
# A job's errors go to its log.
show-failed-logs: true
