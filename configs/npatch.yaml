# yaml-language-server: $schema=msyrun.schema.json
# Equal patches whose quality rises geometrically from 100/K_ratio to 100. As m grows, they
# approach Eq. 7 of Takashina & Mougi (2015).
model: patches
parameters:
  r: 1
sweep:
  K_ratio: [3, 10, 100]
  n_patches: [2, 3, 5, 50]
  m: {from: 0.01, to: 10000, num: 61, scale: log}
