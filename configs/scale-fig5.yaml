# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Baskett (2016), Fig. 5.
model: coast
parameters:
  species: cabezon
  trials: 100
  effort_step: 0.1
sweep:
  phi1: [0.9, 0]
  units: [1, 2, 4, 8, 16, 32, 64, 128]
