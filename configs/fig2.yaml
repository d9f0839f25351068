# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Mougi (2015), Fig. 2. It states no K, so these are those of its Fig. A1:
# (50, 100) and (10, 100).
model: patches
parameters:
  r: 1
  max_harvest: 20
sweep:
  K_ratio: [2, 10]
  m: [1, 10]
  area_ratio: {from: 0.001, to: 1000, num: 361, scale: log}
