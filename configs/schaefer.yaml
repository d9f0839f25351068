# yaml-language-server: $schema=msyrun.schema.json
# The textbook curves, after Mace (2021).
model: schaefer
parameters:
  r: 0.4
  K: 1000
sweep:
  F: {from: 0, to: 0.5, step: 0.005}
