# yaml-language-server: $schema=msyrun.schema.json
#
# Where should this coast be fished, and where closed? Run: msyrun plan coast.yaml
# The table, the matrix and the prices are INVENTED. Put your own in their place.

model: coast

parameters:
  # One row for each patch, in CSV, TSV or xlsx. Only habitat is required.
  #   patch    a name                   zone    the zone that it is managed in
  #   x, y     its place on a map       closed  yes for an existing reserve
  #   habitat  relative capacity        effort  today's fishing mortality, per year
  # A cost column may replace the cost below. For other headers: columns: {habitat: reef_ha}
  table: coast-patches.csv

  # cabezon or red_abalone. For another stock, give these in its place: max_length, growth_rate,
  # age_at_zero, weight_coefficient, weight_exponent, natural_mortality, maturity_age, legal_age
  # and max_age, in cm, kg and years.
  species: cabezon

  # Larvae travel along the table's rows, this many patches on average.
  dispersal_distance: 2
  # Or use settlement probabilities in its place. Each column here is where larvae come from.
  # connectivity: {file: coast-connectivity.csv, origin: columns}

  # The stock collapses below this share of its unfished eggs per recruit.
  replacement_threshold: 0.15

  capacity: 10000        # The most recruits a year in a patch with habitat 1.
  price: 4               # Per kg of catch.
  cost: 9000             # Per patch and year, at a fishing mortality of 1.

  units: patches         # Or zones, or a number of equal units.
  min_biomass: 0         # Keep at least this share of the unfished biomass.
  min_reserve: 0         # Leave at least this share of the habitat unfished.
  subdivision_cost: 250  # Yearly cost of managing one unit.
