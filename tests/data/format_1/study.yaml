name: stored
sites: sites.csv
seed: 3
replicates: 20
scenario:
  mosquitoes: regulated
  burn_in_years: 0
  follow_up_days: 400
experiments:
  all:
    timing: elimination
    search_replicates: 50
    starts: 2
    least_interval: 14 days
    target: 50%
    max_rounds: 2
    record_every: 30
