# yaml-language-server: $schema=msyrun.schema.json
# Bravo de la Parra, Poggiale & Auger (2023), Fig. 2.
model: fleet
sweep:
  rho_K: [1, 2, 5, 10]
  rho_r: [0.1, 0.5, 1, 2, 10]
  u1: {from: 0, to: 1, step: 0.005}
