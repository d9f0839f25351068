# yaml-language-server: $schema=msyrun.schema.json
# How far does the textbook MSY overstate the catch from two patches of unequal quality?
#
#   msyrun sweep configs/twopatch.yaml
#   msyrun sweep configs/twopatch.yaml --set K_ratio=5 --vary m=1:10

model: patches

parameters:              # Fixed values.
  r: 1                   # Growth rate.
  max_harvest: 20        # The highest harvest rate allowed; Inf for none.

sweep:                   # Every combination, the first axis slowest.
  K_ratio: [2, 10]       # How much better patch 2 is: K = [100/K_ratio, 100].
  m: [0.1, 1, 10]        # How often a fish moves, in the time units of r.
  alpha: {from: 0.01, to: 0.99, step: 0.01}  # Patch 1's share of the area.
