# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Mougi (2015), Fig. A1.
model: patches
parameters:
  r: 1
sweep:
  K: [[10, 100], [50, 100]]
  m: [10, 100, 1000]
  area_ratio: {from: 0.001, to: 1000, num: 121, scale: log}
