# yaml-language-server: $schema=msyrun.schema.json
#
# How much does the textbook MSY overstate the catch here? Run: msyrun plan patches.yaml
# The tables are INVENTED. Put your own in their place.

model: patches

parameters:
  # One row for each patch, in CSV, TSV or xlsx. Only K is required.
  #   patch  a name                 K  carrying capacity per unit of area
  #   area   in any unit            r  growth rate, per year
  # Columns x and y would give a map. For other headers: columns: {K: density}
  table: patches-habitat.csv

  # How many times a year a fish moves. It then settles in a patch chosen by area.
  m: 0.8
  # Or give rates between pairs of patches, which m then multiplies.
  # movement: {file: patches-movement.csv}

  max_harvest: 2         # The highest harvest rate allowed, per year; Inf for none.
