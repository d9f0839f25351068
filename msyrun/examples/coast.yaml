# yaml-language-server: $schema=msyrun.schema.json
#
# Where should this coast be fished, and where closed? Run: msyrun plan coast.yaml
# The table, the matrix and today's figures are INVENTED. Put your own in their place.

model: coast

parameters:
  # One row for each patch, in CSV, TSV or xlsx. Only habitat is required.
  #   patch    a name                   zone    the zone that it is managed in
  #   x, y     its place on a map       closed  yes for an existing reserve
  #   habitat  the area of reef
  # For other headers, add columns: {habitat: reef_ha}. A column effort may give today's pattern,
  # from logbooks. Without it, the fleet is taken to go where fishing pays.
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

  # Today's fishery, to which the model is fitted.
  depletion: 0.45        # Spawning output as a share of unfished, from an assessment or a survey.
  landings: 24000        # In kg a year, from landing receipts: the mean of a few steady years.
  price: 4               # Per kg, from the same receipts.
  currency: USD          # Only a label.
  cost_share: 0.55       # Costs as a share of revenue, from a survey of the fleet's accounts.
  fished_area: habitat   # It costs more to fish a larger reef as hard. Or 1, for equal patches.

  units: patches         # Or zones, or a number of equal units.
  min_spawning: 0        # Keep at least this share of the unfished spawning output, such as 0.4.
  min_reserve: 0         # Leave at least this share of the habitat unfished.
  subdivision_cost: 250  # Yearly cost of managing one unit.
