# What the paper says, in our words, and the figure that each claim stands beside.
# schaefer.py, one folder up, tests each claim under the same id.
name: Mace (2021)
title: Maximum sustainable yield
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
