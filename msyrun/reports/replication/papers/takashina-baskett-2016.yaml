# What the paper says, in our words, and the figure that each claim stands beside.
# coast.py, one folder up, tests each claim under the same id.
name: Takashina & Baskett (2016)
title: Exploring the effect of the spatial scale of fishery management
claims:
  scale-profit-never-falls:
    figure: scale-fig2
    where: §9.1
    claim: Profit never falls as the number of units N doubles.
    published: Always
  scale-fine-beats-uniform:
    figure: scale-fig2
    where: §9.1
    claim: The fine strategy earns at least as much as the uniform one.
    published: Always
  scale-no-unit-loses:
    figure: scale-fig1
    where: §6
    claim: Single patches may lose money, but no management unit does.
    published: Always
  scale-diminishing-returns:
    figure: scale-fig2
    where: Fig. 2a
    claim: In clumped habitat, profit rises with N with diminishing returns.
    published: A trend
  scale-biomass-falls:
    figure: scale-fig3
    where: Fig. 3a
    claim: In clumped habitat, biomass falls as management gets finer.
    published: A trend
  scale-biomass-falls-faster:
    figure: scale-fig3
    where: Fig. 3a
    claim: Biomass falls faster under fine than under uniform.
    published: A trend
  scale-reserves-saturate:
    figure: scale-fig3
    where: Fig. 3b
    claim: In clumped habitat, the reserve fraction rises fast and then saturates.
    published: A trend
  scale-uniform-more-reserves:
    figure: scale-fig3
    where: Fig. 3b
    claim: Uniform always needs more reserves than fine.
    published: A trend
  scale-effort-rises:
    figure: scale-fig3
    where: Fig. 3c
    claim: In clumped habitat, F rises with N at a falling rate.
    published: A trend
  scale-uniform-higher-effort:
    figure: scale-fig3
    where: Fig. 3c
    claim: Uniform always needs a higher F than fine.
    published: A trend
  scale-profit-linear:
    figure: scale-fig4
    where: Fig. 4a
    claim: In scattered habitat, profit is close to linear in N.
    published: A trend
  scale-biomass-peaks:
    figure: scale-fig4
    where: Fig. 4b
    claim: In scattered habitat, biomass first rises with N and then falls.
    published: A trend
  scale-reserves-peak-later:
    figure: scale-fig4
    where: Fig. 4c
    claim: In scattered habitat, the reserve fraction peaks, at a larger N than biomass.
    published: A trend
  scale-effort-dips:
    figure: scale-fig4
    where: Fig. 4d
    claim: In scattered habitat, F first falls with N and then rises.
    published: A trend
  scale-unprofitable-decline:
    figure: scale-fig5
    where: Fig. 5
    claim: Unprofitable patches decline with N, faster in clumped habitat.
    published: A trend
  scale-unprofitable-linear:
    figure: scale-fig5
    where: Fig. 5
    claim: In scattered habitat, that decline is nearly linear.
    published: A trend
  scale-net-benefit-peaks:
    figure: scale-figS4
    where: Appendix S3, Fig. S4
    claim: With a linear cost of subdividing, an intermediate N is likely to be best in clumped habitat,
      and unlikely in scattered habitat.
    published: A trend
  scale-holds-survival:
    figure: scale-figS1
    where: §9.3, Fig. S1a
    claim: The trends hold across settler survival.
    published: They hold
  scale-holds-cost:
    figure: scale-figS1
    where: §9.3, Fig. S1b
    claim: The trends hold across the cost of effort.
    published: They hold
  scale-holds-mortality:
    figure: scale-figS1
    where: §9.3, Fig. S1c
    claim: The trends hold across natural mortality.
    published: They hold
  scale-holds-abalone:
    figure: scale-figS2
    where: §9.3, Figs. S2–S3
    claim: The trends hold for red abalone.
    published: They hold
  scale-holds-trials:
    figure: scale-figS5
    where: Appendix S4, Fig. S5a
    claim: Returns diminish whether 25 or 150 landscapes are averaged.
    published: Consistent
  scale-holds-batches:
    figure: scale-figS5
    where: Appendix S4, Fig. S5b
    claim: The reserve fraction saturates in every batch of landscapes.
    published: Consistent
  scale-convex-cost:
    figure: scale-figS4
    where: Appendix S3
    claim: If profit is linear in N and the cost α₁N^α₂ has α₂ > 1, net benefit has no interior peak.
    published: No interior peak
