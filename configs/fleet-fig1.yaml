# yaml-language-server: $schema=msyrun.schema.json
# Bravo de la Parra, Poggiale & Auger (2023), Fig. 1. It states no starting values; these are ours.
model: fleet
parameters:
  r: [1, 2]
  K: [5, 5]
  movement: {values: [[0, 2], [1, 0]], origin: rows}
  fleet_movement: {values: [[0, 2], [3, 0]], origin: rows}
  initial_stock: 5
  initial_effort: 1
cases:
  - {c: 1, epsilon: 0.1}
  - {c: 1}
  - {c: optimal, epsilon: 0.1}
sweep:
  time: {from: 0, to: 20, step: 0.1}
