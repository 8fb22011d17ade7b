# Anwar, McCaw, Zarebski, Hickson and Flegg (2024), arXiv:2405.20619.
name: paper
seed: 1
replicates: 1000
layout: paper
bands: false
experiments:
  rounds:  # Figs. 2, 4C, 5 and S2, and Fig. 5 with regulated mosquitoes
    vary:
      mosquitoes: [unregulated, regulated]
      prevalence: &prevalences [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
      rounds: [0, 1, 2, 3, 4]
  baseline:  # Figs. 3, 4A and 4B, at m0 = 0.38
    bands: true
    record_every: 2
    vary:
      rounds: [1, 4]
  simplified:  # Fig. 7
    timing: every 30 days
    rounds: 4
    vary:
      prevalence: *prevalences
  # Fig. 6 keeps m0 = 0.38 and the baseline's optimal four round days.
  activation_rate:
    reoptimise: false
    vary:
      activation_rate: &rates [0, 0.001, 0.002, 0.003, 0.004, 0.005, 0.006, 0.007, 0.008, 0.009, 0.01]
  hypnozoite_death_rate:
    reoptimise: false
    vary:
      hypnozoite_death_rate: *rates
  p_blood:
    reoptimise: false
    vary:
      p_blood: &efficacies [0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1]
  p_rad:
    reoptimise: false
    vary:
      p_rad: *efficacies
  humans:  # The discussion's claim about population size
    vary:
      humans: [1000, 3000, 10000, 30000, 100000]
  published_timing:  # The intervals of the paper's Table S1
    vary:
      prevalence: *prevalences
      rounds: [1, 2, 3, 4]
    schedules:
      - {prevalence: 0.1, rounds: 1, timing: intervals 116.4}
      - {prevalence: 0.1, rounds: 2, timing: intervals 139.9 28.6}
      - {prevalence: 0.1, rounds: 3, timing: intervals 10 10 10}
      - {prevalence: 0.1, rounds: 4, timing: intervals 139.9 28.6 53.8 285}
      - {prevalence: 0.2, rounds: 1, timing: intervals 116.4}
      - {prevalence: 0.2, rounds: 2, timing: intervals 139.9 28.6}
      - {prevalence: 0.2, rounds: 3, timing: intervals 139.9 28.6 53.8}
      - {prevalence: 0.2, rounds: 4, timing: intervals 139.9 28.6 53.8 285}
      - {prevalence: 0.3, rounds: 1, timing: intervals 116.4}
      - {prevalence: 0.3, rounds: 2, timing: intervals 139.9 28.6}
      - {prevalence: 0.3, rounds: 3, timing: intervals 139.9 28.6 53.8}
      - {prevalence: 0.3, rounds: 4, timing: intervals 139.9 28.6 53.8 285}
      - {prevalence: 0.4, rounds: 1, timing: intervals 102.4}
      - {prevalence: 0.4, rounds: 2, timing: intervals 139.9 28.6}
      - {prevalence: 0.4, rounds: 3, timing: intervals 139.9 28.6 53.8}
      - {prevalence: 0.4, rounds: 4, timing: intervals 139.9 28.6 53.8 285}
      - {prevalence: 0.5, rounds: 1, timing: intervals 102.4}
      - {prevalence: 0.5, rounds: 2, timing: intervals 139.9 28.6}
      - {prevalence: 0.5, rounds: 3, timing: intervals 139.9 28.6 53.8}
      - {prevalence: 0.5, rounds: 4, timing: intervals 139.9 28.6 53.8 285}
      - {prevalence: 0.6, rounds: 1, timing: intervals 102.4}
      - {prevalence: 0.6, rounds: 2, timing: intervals 139.9 28.6}
      - {prevalence: 0.6, rounds: 3, timing: intervals 139.9 28.6 53.8}
      - {prevalence: 0.6, rounds: 4, timing: intervals 139.9 28.6 53.8 285}
      - {prevalence: 0.7, rounds: 1, timing: intervals 69}
      - {prevalence: 0.7, rounds: 2, timing: intervals 101.8 303.4}
      - {prevalence: 0.7, rounds: 3, timing: intervals 116.4 116.4 50.3}
      - {prevalence: 0.7, rounds: 4, timing: intervals 116.4 276.6 50.3 285}
      - {prevalence: 0.8, rounds: 1, timing: intervals 69}
      - {prevalence: 0.8, rounds: 2, timing: intervals 101.8 303.4}
      - {prevalence: 0.8, rounds: 3, timing: intervals 116.4 116.4 50.3}
      - {prevalence: 0.8, rounds: 4, timing: intervals 116.4 276.6 50.3 285}
      - {prevalence: 0.9, rounds: 1, timing: intervals 58.7}
      - {prevalence: 0.9, rounds: 2, timing: intervals 101.8 303.4}
      - {prevalence: 0.9, rounds: 3, timing: intervals 116.4 116.4 50.3}
      - {prevalence: 0.9, rounds: 4, timing: intervals 52.7 325.3 333.5 88.9}
