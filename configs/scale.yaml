# yaml-language-server: $schema=msyrun.schema.json
# How much more does a coast earn as it is managed in smaller units?
#
#   msyrun sweep configs/scale.yaml
#   msyrun sweep configs/scale.yaml --set species=red_abalone --vary strategy=fine,uniform

model: coast

parameters:
  species: cabezon       # Or red_abalone, or a life history of your own.
  n_patches: 128         # Patches of 1 km.
  trials: 100            # Random landscapes, the same ones for every number of units.
  seed: 0
  strategy: fine         # An effort for each unit. With uniform, units are open or closed.
  cost: 3000             # Per patch and year, at a fishing mortality of 1.

sweep:
  phi1: [0, 0.9]         # Habitat: 0 is scattered, 0.9 is clumped.
  units: [1, 2, 4, 8, 16, 32, 64, 128]
