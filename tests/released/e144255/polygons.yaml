model: coast
parameters:
  table: reefs.geojson
  habitat: area
  columns: {closed: {column: status, is: [tabu]}}
  species: red_abalone
  connectivity: pool
  steepness: 0.6
sweep:
  units: [1, 2, 3]
