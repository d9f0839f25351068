# yaml-language-server: $schema=msyrun.schema.json
# Takashina & Mougi (2015), Fig. 1. The values are an example.
model: patches
parameters:
  K: [10, 100]
  alpha: 0.45
  m: 1
