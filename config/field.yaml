# What each measure achieves in a real place, alone and together. See docs/findings.md.
name: field
seed: 1
replicates: 512
goal: no_local_infection
timing: every 30 days
scenario:
  preset: field
  humans: 20000
experiments:
  measures:
    vary:
      cases: [20, 200]
    options:
      current care:
      MDA: &mda {rounds: 3}
      serology: &serology {rounds: 3, strategy: serology, test_sensitivity: 80%, test_specificity: 80%}
      better care: &care {new_care_seeking: 85%, new_routine_radical_cure: 75%}
      vector control: &nets {vector_control: 50%}
      MDA and better care: {<<: [*mda, *care]}
      MDA and vector control: {<<: [*mda, *nets]}
      better care and vector control: {<<: [*care, *nets]}
      "serology, better care and vector control": {<<: [*serology, *care, *nets]}
      "MDA, better care and vector control": {<<: [*mda, *care, *nets]}
