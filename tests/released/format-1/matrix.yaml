model: coast
parameters:
  table: {file: coast-patches.csv}
  columns: {effort: null}
  connectivity: {file: coast-connectivity.csv, origin: columns, scale: 0.9}
  species: cabezon
  replacement_threshold: 0.2
sweep: {units: [1, 3, zones, patches]}
