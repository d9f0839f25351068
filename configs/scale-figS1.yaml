# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Baskett (2016), Fig. S1. Its text gives no values, so these are ours.
model: coast
parameters:
  species: cabezon
  phi1: 0.9
  trials: 100
  effort_step: 0.1
cases:
  - {}  # The defaults, drawn in red.
  - {settler_survival: 0.0001}
  - {settler_survival: 0.001}
  - {settler_survival: 0.1}
  - {cost: 1000}
  - {cost: 5000}
  - {natural_mortality: 0.15}
  - {natural_mortality: 0.35}
sweep:
  units: [1, 2, 4, 8, 16, 32, 64, 128]
