# Elimination over coverage, rounds and vector control. See docs/findings.md.
name: campaign
seed: 1
replicates: 1000
timing: every 30 days  # so that every campaign starts, and is judged, on the same day
scenario:
  humans: 5000
  prevalence: 30%
  mosquitoes: regulated
  coverage_correlation: 0.3
  radical_cure_ineligible: 5%
  prophylaxis_days: 14
experiments:
  campaign:
    vary:
      coverage: [60%, 70%, 80%, 90%, 100%]
      rounds: [0, 1, 2, 3, 4, 5, 6]
      vector_control: [0%, 25%, 50%, 75%]
