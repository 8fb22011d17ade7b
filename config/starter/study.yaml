# Check this study with `vivax-mda check study.yaml`; run it with `vivax-mda run study.yaml`.
name: my-districts  # results go to results/my-districts/
sites: sites.csv  # a row for each site: its name, people, prevalence, and any scenario key
seed: 1
replicates: 1000  # gives each probability to within about 3 points

scenario:  # what all sites share; a cell in the table wins, and the rest is the paper's
  # The paper lets mosquito numbers drift at random, and that drift alone ends transmission
  # in some runs. Regulated mosquitoes return to their seasonal course, so a plan does not
  # count on that luck.
  mosquitoes: regulated
  # Until you set these, everybody takes both drugs in every round, which is optimistic.
  # The first two need the individual engine, which takes minutes instead of seconds.
  # coverage: 85%
  # radical_cure_ineligible: 5%  # G6PD deficiency, pregnancy, infancy
  # importation: 1  # infections per 1000 people a year
  # monthly_abundance: [2, 2, 3, 5, 8, 10, 10, 9, 7, 5, 3, 2]  # mosquitoes, January first

experiments:
  campaign:
    target: 80%  # find the fewest rounds that make elimination this likely
    timing: optimal  # least burden; or `elimination`, or `every 30 days`
    # A course of primaquine lasts up to two weeks. Without this limit the optimiser may
    # put two rounds a day apart.
    least_interval: 14 days
    vary:
      rounds: [0, 1, 2, 3, 4, 5, 6]
