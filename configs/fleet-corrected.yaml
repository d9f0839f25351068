# yaml-language-server: $schema=msyrun.schema.json
# Fig. 2 of Bravo de la Parra, Poggiale & Auger (2023), and the gain once isolated sites that are
# too poor to fish count as no catch, not as a negative one.
model: fleet
sweep:
  rho_K: [1, 2, 5, 10]
  rho_r: [0.1, 1, 10]
  u1: {from: 0, to: 1, step: 0.005}
