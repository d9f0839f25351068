# yaml-language-server: $schema=msyrun.schema.json
# Not in Takashina & Baskett (2016): their Fig. 2, but with adults that roam. Effort has no steps
# here, since roaming fish would let fine units blend the steps, which is a gain of another kind.
# Some plans for wide ranges meet max_effort. Lifting it to 20 adds under 0.002 to any curve's end.
# The plans shown are those of the first landscape.
model: coast
parameters:
  species: cabezon
  phi1: 0.9
  trials: 100
  target_gap: 0.001
sweep:
  home_range: [0, 2, 8, 32]
  units: [1, 2, 4, 8, 16, 32, 64, 128]
