name: district
seed: 1
replicates: 1000
scenario:  # the base; anything left out is the paper's
  humans: 5000
  prevalence: 0.3
experiments:
  rounds:  # each experiment is a grid over the base
    timing: optimal
    vary:
      rounds: [0, 1, 2, 3, 4]
      p_rad: [0.7, 0.9]
