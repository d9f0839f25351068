# yaml-language-server: $schema=msyrun.schema.json
#
# One plan for two stocks in one catch, under uncertainty. Run: msyrun plan mixed.yaml
# The tables, the matrix and the prices are INVENTED. Put your own in their place.
model: coast
parameters:
  table: mixed-reefs.csv  # Its effort column is today's.
  cost: 30000             # Per patch and year, at an effort of 1.
  steepness: 0.6          # A stock inherits what it does not set.
  stocks:
    snapper:
      ages: mixed-snapper.csv
      columns: {habitat: reef}
      connectivity: {file: mixed-larvae.csv, origin: columns}
      unfished_recruits: 150000
      price: 4
    grouper:
      ages: mixed-grouper.csv
      columns: {habitat: ledge}
      connectivity: pool  # All larvae mix.
      unfished_recruits: 12000
      price: 7
      catchability: 1.2   # Its fishing mortality is this times the effort.
      min_biomass: 0.35   # In every scenario.
  objective: mean         # Or worst.

# One plan must serve all six combinations.
uncertainty:
  sweep:
    stocks.snapper.steepness: [0.45, 0.6, 0.8]
    stocks.grouper.steepness: [0.6, 0.8]
