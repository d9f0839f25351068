# yaml-language-server: $schema=msyrun.schema.json
#
# Which reserves and fleet should this bay have, and how good are two proposals? Run: msyrun plan map.yaml
# The bay and today's figures are INVENTED. Put your own layers in their place.
# A layer is a GeoTIFF, ESRI ASCII grid, GeoPackage, shapefile, GeoJSON or KML, zipped or not, in
# any coordinate system.
model: coast
parameters:
  habitat: {file: map-habitat.asc}     # Each cell with habitat is a patch.
  land: {file: map-land.asc}           # Larvae go around it.
  closed: {file: map-reserve.geojson}  # The existing reserve.
  dispersal_km: 3                      # How far a larva travels in open water, on average.
  home_range_km: 2                     # The width of the circle in which an adult roams.

  species: cabezon                     # Or ages: your assessment's table.
  replacement_threshold: 0.3

  # Today's fishery, to which the model is fitted.
  depletion: 0.25       # Spawning output as a share of unfished, from an assessment or a survey.
  landings: 40000       # In kg a year, from landing receipts: the mean of a few steady years.
  price: 4              # Per kg, from the same receipts.
  currency: USD         # Only a label.
  cost_share: 0.55      # Costs as a share of revenue, from a survey of the fleet's accounts.
  fished_area: habitat  # It costs more to fish a cell with more reef as hard.

  # What may be done, and what must be kept.
  fleet_share: best     # The size of the fleet is chosen too,
  phase_in: 3           # and reached in three years.
  n_reserves: 3         # At most so many new rectangles,
  min_reserve_size: 12  # each of 12 to 40 km²,
  max_reserve_size: 40
  min_reserve_width: 4  # and at least 4 km across.
  min_reserve: 0.25     # This share of the habitat must be closed,
  min_spawning: 0.4     # and the stock must keep this share of its unfished spawning output.
  proposals:
    Inner bay: map-inner.geojson
    Islands: map-islands.geojson
