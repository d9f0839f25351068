# yaml-language-server: $schema=msyrun.schema.json
#
# Which package rebuilds this stock in time, and at what cost? Run: msyrun plan rebuild.yaml
# The stock, its reefs and its economics are INVENTED. Put your own in their place.
model: coast
parameters:
  habitat: [4, 7, 3, 9, 5, 2]  # The area of each reef along the coast.
  dispersal_distance: 2        # How many reefs a larva travels, on average.
  fished_area: habitat

  # The assessment. For one from Stock Synthesis, these five lines become two:
  #   assessment: Report.sso
  #   depletion: assessed
  ages: {file: rebuild-ages.csv, columns: {numbers: numbers}}  # In kg, and thousands of fish.
  steepness: 0.65
  unfished_recruits: 100       # In thousands.
  landings: 30                 # In tonnes: the mean of the last three years.
  first_year: 2027             # The year that those numbers begin.

  weight_unit: t
  price: 5000                  # Per tonne.
  currency: USD
  cost_share: 0.3              # Costs as a share of revenue.

  # The law: 40% of the unfished spawning output by year 15, with a chance of 60%.
  min_spawning: 0.4
  rebuild_by: 15
  confidence: 0.6
  recruitment_sigma: 0.6       # How much recruitment varies. Or assessed.

  # What may be done.
  fleet_share: best
  proposals:
    Quota: {catch_limit: [15, 10], fleet_share: 1}
    Reserve: {newly_closed: [2]}
