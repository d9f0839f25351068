# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Baskett (2016), Fig. S3.
model: coast
parameters:
  species: red_abalone
  phi1: 0
  trials: 100
  effort_step: 0.1
sweep:
  strategy: [fine]
  units: [1, 2, 4, 8, 16, 32, 64, 128]
