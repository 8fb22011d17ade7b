# Does a shorter step change the answer? See docs/model.md.
name: step
seed: 1
replicates: 100,000
bands: false
scenario:
  prevalence: 0.4
experiments:
  step:
    timing: [2070, 2100, 2130, 2160]
    vary:
      mosquitoes: [unregulated, regulated]
      step_days: [1, 1/2, 1/4, 1/8]
