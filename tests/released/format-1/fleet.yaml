# yaml-language-server: $schema=msyrun.schema.json
#
# Does movement between these open-access sites raise the largest yield? See the result `gain`.
# Run: msyrun sweep fleet.yaml
# The tables are INVENTED. Put your own in their place.

model: fleet

parameters:
  # One row for each site, in CSV, TSV or xlsx.
  #   patch  a name                 K  carrying capacity
  #   r      growth rate            v  the fleet's share there (optional; they sum to 1)
  table: fleet-sites.csv

  # The stock's rates of movement. Each row here is where fish come from.
  # In its place, give the stock's shares as a column u, or write u: ifd for shares that follow K.
  movement: {file: fleet-movement.csv, origin: rows}

  p: 2                   # Price.
  q: 0.01                # Catchability.

sweep:
  c: {from: 0.25, to: 8, step: 0.25}  # The cost of a unit of effort, which the manager sets.
