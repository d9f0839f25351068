model: coast
parameters:
  table: reefs.csv
  columns: {habitat: reef_ha}
  species: cabezon
  dispersal_distance: 2
  replacement_threshold: 0.2
  capacity: 1000
  price: 4
  cost: 30000
  units: zones
  fishers: mobile
  years: 20
  discount_rate: 0.03
  proposals: {Town: [The Gut, Town Reef], North: [North Head]}
