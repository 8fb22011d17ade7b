# What timing for elimination gains over timing for least burden. See docs/findings.md.
name: timing
seed: 1
replicates: 10,000
scenario:
  mosquitoes: regulated
experiments:
  timing:
    timing: elimination
    rounds: 4
    vary:
      prevalence: [0.1, 0.4]
