# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Baskett (2016), Fig. S5.
model: coast
parameters:
  species: cabezon
  phi1: 0.9
  trials: 100
  effort_step: 0.1
cases:
  - {}  # The landscapes of the other figures, drawn in red.
  - {trials: 25}
  - {trials: 50}
  - {trials: 75}
  - {trials: 150}
  - {seed: 1}
  - {seed: 2}
  - {seed: 3}
  - {seed: 4}
sweep:
  units: [1, 2, 4, 8, 16, 32, 64, 128]
