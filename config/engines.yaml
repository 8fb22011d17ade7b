# What the mean field costs: the paper's Fig. 5 by both engines. See docs/findings.md.
name: engines
seed: 1
replicates: 1000
experiments:
  engines:
    vary:
      prevalence: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
      engine: [mean_field, individual]
      rounds: [0, 1, 2, 3, 4]
      mosquitoes: [unregulated, regulated]
