# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Baskett (2016), Fig. S4, with computed profits. The two costs of subdividing,
# one linear and one quadratic, are ours.
model: coast
parameters:
  species: cabezon
  trials: 100
  effort_step: 0.1
cases:
  - {subdivision_cost: 250, subdivision_exponent: 1}
  - {subdivision_cost: 2, subdivision_exponent: 2}
sweep:
  phi1: [0.9, 0]
  units: [1, 2, 4, 8, 16, 32, 64, 128]
