# yaml-language-server: $schema=msyrun.schema.json
#
# Where should this bay be closed, and how good are two proposals? Run: msyrun plan map.yaml
# The bay and the prices are INVENTED. Put your own layers in their place.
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
  capacity: 500                        # The most recruits a year in a cell with habitat 1.
  price: 4
  cost: 700                            # Per cell and year, at a fishing mortality of 1.
  effort: 0.3                          # Today's fishing mortality.

  units: 8                             # Compact blocks, which can be enforced. Or patches.
  min_reserve: 0.3                     # Leave at least this share of the habitat unfished.
  proposals:
    Inner bay: map-inner.geojson
    Islands: map-islands.geojson
