# yaml-language-server: $schema=msyrun.schema.json
#
# One plan for two stocks in one catch, under uncertainty. Run: msyrun plan mixed.yaml
# The tables, the matrix and today's figures are INVENTED. Put your own in their place.
model: coast
parameters:
  table: mixed-reefs.csv  # Its effort column is today's pattern, from logbooks.
  fished_area: habitat
  cost_share: 0.5         # Costs as a share of revenue, from a survey of the fleet's accounts.
  steepness: 0.6          # A stock inherits what it does not set.
  stocks:
    snapper:
      ages: mixed-snapper.csv
      columns: {habitat: reef}
      connectivity: {file: mixed-larvae.csv, origin: columns}
      depletion: 0.4      # Spawning output as a share of unfished, from its assessment.
      landings: 24000     # In kg a year, from landing receipts, which also give the price.
      price: 4
    grouper:
      ages: mixed-grouper.csv
      columns: {habitat: ledge}
      connectivity: pool  # All larvae mix.
      depletion: 0.25
      landings: 5000
      price: 7
      min_spawning: 0.45  # The share of that which it must keep, in every scenario.
  objective: mean         # Or worst.

# One plan must serve all six combinations. Each is fitted to the same facts.
uncertainty:
  sweep:
    stocks.snapper.steepness: [0.45, 0.6, 0.8]
    stocks.grouper.steepness: [0.6, 0.8]
