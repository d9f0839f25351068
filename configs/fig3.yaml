# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Mougi (2015), Fig. 3: the same four cases as its Fig. 2.
model: patches
parameters:
  r: 1
  max_harvest: 20
sweep:
  K_ratio: [2, 10]
  m: [1, 10]
  area_ratio: {from: 0.001, to: 1000, num: 361, scale: log}
