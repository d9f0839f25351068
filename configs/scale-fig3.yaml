# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Baskett (2016), Fig. 3.
model: coast
parameters:
  species: cabezon
  phi1: 0.9
  trials: 100
  effort_step: 0.1
sweep:
  strategy: [fine, uniform]
  units: [1, 2, 4, 8, 16, 32, 64, 128]
