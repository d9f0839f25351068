# yaml-language-server: $schema=msyrun.schema.json
#
# Where should this bay be closed, and how good are two proposals? Run: msyrun plan map.yaml
# The bay and today's figures are INVENTED. Put your own layers in their place.
# A layer is a GeoTIFF, ESRI ASCII grid, GeoPackage, shapefile, GeoJSON or KML, zipped or not, in
# any coordinate system.
model: coast
parameters:
  habitat: {file: map-habitat.asc}     # Each cell with habitat is a patch.
  land: {file: map-land.asc}           # Larvae go around it.
  closed: {file: map-reserve.geojson}  # The existing reserve.
  dispersal_km: 3                      # How far a larva travels in open water, on average.

  species: cabezon                     # Or ages: your assessment's table.
  replacement_threshold: 0.2

  # Today's fishery, to which the model is fitted.
  depletion: 0.35       # Spawning output as a share of unfished, from an assessment or a survey.
  landings: 40000       # In kg a year, from landing receipts: the mean of a few steady years.
  price: 4              # Per kg, from the same receipts.
  cost_share: 0.55      # Costs as a share of revenue, from a survey of the fleet's accounts.
  fished_area: habitat  # It costs more to fish a cell with more reef as hard.

  units: 8                             # Compact blocks, which can be enforced. Or patches.
  min_reserve: 0.3                     # Leave at least this share of the habitat unfished.
  proposals:
    Inner bay: map-inner.geojson
    Islands: map-islands.geojson
