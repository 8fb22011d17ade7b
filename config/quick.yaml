# A study that runs in seconds, to try an installation.
name: quick
seed: 1
replicates: 200
scenario:
  humans: 2000
  prevalence: 0.3
experiments:
  rounds:
    starts: 10
    vary:
      rounds: [0, 2, 3]
      p_rad: [0.7, 0.9]
