# yaml-language-server: $schema=msyrun.schema.json
# Does connecting two open-access fishing sites raise the largest sustainable yield?
#
#   msyrun sweep configs/fleet.yaml
#   msyrun sweep configs/fleet.yaml --set u=ifd --vary rho_K=1:10
#
# Read the answer from gain. gain_published uses the formula of Bravo de la Parra, Poggiale &
# Auger (2023), which overstates it where a site is too poor to fish.

model: fleet

parameters:
  rho_r: 1               # Growth rates: r = [rho_r, 1].
  p: 1                   # Price.
  q: 1                   # Catchability.

sweep:
  rho_K: [1, 2, 10]      # Carrying capacities: K = [rho_K, 1].
  u1: {from: 0, to: 1, step: 0.01}  # The share of the stock that movement keeps at site 1.
