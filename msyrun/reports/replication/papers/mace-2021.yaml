# What the paper says, in our words, and the figure that each claim stands beside.
# schaefer.py, one folder up, tests each claim under the same id.
name: Mace (2021)
title: Maximum sustainable yield
# What is run to test them, besides the figures. claims.py says what each key means.
studies:
  scan:
    start: schaefer
    axes: {r: [0.4], K: [1000], F: {from: 0, to: 0.4, num: 2001}}
  # One site with a fleet is the same stock, so following it through time is a separate check.
  settled:
    start: fleet
    axes: {r: [[0.4]], K: [[1000]], p: [1], q: [0.001], c: [0.3, 0.5, 0.8]}
    values: {u: ifd, time: 1000, initial_stock: 1000, initial_effort: 10}
claims:
  schaefer-equilibrium:
    figure: schaefer
    where: Eq. 7
    claim: Under a steady fishing rate the stock settles at K(1 − F/r).
    published: K(1 − F/r)
  schaefer-rate:
    figure: schaefer
    where: Eq. 11
    claim: Yield peaks at the fishing rate r/2.
    published: r/2
  schaefer-msy:
    figure: schaefer
    where: Eq. 12
    claim: The peak yield is rK/4.
    published: rK/4
