# yaml-language-server: $schema=msyrun.schema.json
#
# What is this stock's MSY, and what are its reference points? Run: msyrun plan stock.yaml
# The table is INVENTED. Put your assessment's in its place, and check that you get its MSY back.
model: stock
parameters:
  # From Stock Synthesis, this one line takes the place of the four values below it:
  # assessment: Report.sso

  # A row or a column for each age, in CSV, TSV or xlsx. The last age holds all older fish.
  #   age, natural_mortality, weight, selectivity    M, wt and sel work as headers too
  #   maturity, and fecundity if it is not weight    or eggs, which includes maturity
  #   catch_weight, discard_selectivity, sex         if you have them
  ages: stock-ages.csv
  steepness: 0.7
  unfished_recruits: 200000  # R0.
  spawning_time: 0           # The share of the year that passes before spawning.

  # Then plan for it in space: change the model above to coast, and add these.
  # table: stock-reefs.csv
  # connectivity: {file: stock-larvae.csv, origin: columns}
  # fished_area: habitat
  # depletion: 0.4   # Spawning output as a share of unfished, from the assessment's last year.
  # price: 5         # From landing receipts.
  # cost_share: 0.5  # Costs as a share of revenue, from a survey of the fleet's accounts.
