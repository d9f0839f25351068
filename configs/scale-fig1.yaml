# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Baskett (2016), Fig. 1, drawn from a real run. Red abalone's short dispersal shows
# the kernel best.
model: coast
parameters:
  species: red_abalone
  phi1: 0.9
  units: 8
  effort_step: 0.1
sweep:
  strategy: [uniform, fine]
