# Check this study with `vivax-mda check study.yaml`; run it with `vivax-mda run study.yaml`.
name: my-districts  # results go to results/my-districts/
start_date: 2027-01-01  # when the options begin; they are judged six years later
sites: sites.csv  # invented: put your own here, with a row for each site, or each site and year
links: flows.csv  # invented: cases by where people were infected and where they live
boundaries: districts.geojson  # invented: the sites' shapes, for maps
seed: 1
precision: 3%  # each site gets enough random runs to give its probabilities to within 3 points
# max_replicates: 256  # the most runs of an option at a site; so few give a quick first look
# draws: 128  # the fewest sets of values tried from the ranges; more show better which matter

budget: 650,000  # invented: for all the sites and all six years together
currency: $  # invented
costs:  # invented: write your own prices, as numbers or ranges
  dose: 2.50 to 4  # invented: for each person dosed in a round, with delivery
  test: 1.50  # invented: for each test for malaria
  g6pd_test: 2  # invented: for the screening before each course of radical cure
  case: 10  # invented: for each patient treated
  vector_control: 1 to 2  # invented: for each person and year
  visit: 40  # invented: for each visit to the people near a case
  better_care: 0.30  # invented: for each person and year
g6pd_deficiency: 4% to 8%  # invented: the share of people whom radical cure can harm
g6pd_sensitivity: 90% to 99%  # invented: the share of them whom screening finds

scenario:  # what all sites share, unless the table of sites gives one its own value
  # The preset gives defaults for a real place: uneven biting, immunity, routine care, imperfect
  # drugs and partial reach. Replace any that you know better, with a number or a range.
  preset: field
  # at_risk_share: 5% to 15%  # of people live where malaria is transmitted; this matters greatly
  # campaign_area: at_risk  # if you know where they live, and would dose only them
  # care_seeking: 60% to 80%  # of illnesses are treated
  # reporting_rate: 90%  # of those are reported
  # coverage: 85%  # of people are reached in a round
  # radical_cure_ineligible: 5%  # G6PD deficiency, pregnancy, infancy
  # youngest_dosed: 0.5  # years; a round leaves out younger children
  # latent_share: 40%  # of bites relapse only after a long wait, as with temperate strains
  # importation: 0.01  # infections per 1000 people a year
  # monthly_abundance: [2, 2, 3, 5, 8, 10, 10, 9, 7, 5, 3, 2]  # mosquitoes, January first

experiments:
  campaign:
    goal: no_local_case  # none reported for three years; or no_local_infection, or elimination
    target: 80%  # the probability of the goal that you want
    timing: every 30 days from February  # or a list of dates or months, or `optimal`
    least_interval: 14 days  # if a timing is searched for; primaquine takes up to two weeks
    options:
      current care:
      better care:
        new_care_seeking: 85%
        new_routine_radical_cure: 75%
      MDA:
        rounds: 3
      MDA with nets:
        rounds: 3
        vector_control: 40% to 70%  # the cut in mosquitoes while the nets are new
        vector_control_half_life_days: 580 to 690  # half of nets last this long (PMC10022078)
        vector_control_every_days: 1095  # they are replaced every three years
      # visits: {reactive_people: 20, reactive_targeting: 1 to 5}  # test people near each case
