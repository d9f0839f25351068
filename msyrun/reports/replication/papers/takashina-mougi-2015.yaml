# What the paper says, in our words, and the figure that each claim stands beside.
# patches.py, one folder up, tests each claim under the same id.
name: Takashina & Mougi (2015)
title: Maximum sustainable yields from a spatially-explicit harvest model
# What is run to test them, besides the figures. claims.py says what each key means.
studies:
  isolated:
    start: patches
    axes: {m: [0], K_ratio: [2, 10], alpha: &shares {from: 0.05, to: 0.95, step: 0.05}}
  worst:
    start: fig2
    axes: {K_ratio: [10], m: [10], alpha: {from: 0.05, to: 0.95, step: 0.001}}
  equal quality:
    start: patches
    axes: {K_ratio: [1], m: [1, 10, 1000], alpha: *shares}
  mixed:
    start: patches
    axes: {K_ratio: [10], m: [1.0e+8], alpha: *shares}
  limits:
    start: patches
    axes: {K_ratio: [2, 10], m: [1, 10], alpha: [1.0e-9, 0.999999999], r: [1], max_harvest: [Inf]}
    by_patch: true
  growth:
    start: patches
    axes: {K_ratio: [10], alpha: [0.5]}
    cases: [{r: 1, m: 1}, {r: 4, m: 1}, {r: 4, m: 4}]
claims:
  patches-isolated:
    figure: fig1
    where: §3.1.1
    claim: Without exchange, uMSY and gMSY both equal the MSY.
    published: Equal
  patches-equal-quality:
    figure: fig1
    where: §3.1.3
    claim: Patches of equal quality lose nothing, whatever their sizes.
    published: uMSY = MSY
  patches-umsy-lower:
    figure: fig2
    where: Fig. 2a
    claim: With exchange, uMSY is always below the MSY.
    published: uMSY < MSY
  patches-umsy-trend:
    figure: fig2
    where: Fig. 2a
    claim: The loss grows with the exchange rate and with the contrast in quality.
    published: Grows with m and K₂/K₁
  patches-umsy-intermediate:
    figure: fig2
    where: Fig. 2a
    claim: The loss is greatest at an intermediate ratio of areas.
    published: Intermediate α
  patches-umsy-overestimate:
    figure: fig2
    where: Fig. 2a
    claim: At m = 10 and K₂/K₁ = 10, the MSY is up to 2.85 times the uMSY.
    published: '2.85'
  patches-gmsy-overestimate:
    figure: fig2
    where: Fig. 2b
    claim: At m = 10 and K₂/K₁ = 10, the MSY is up to 2.63 times the gMSY.
    published: '2.63'
  patches-gmsy-mild:
    figure: fig2
    where: Fig. 2b
    claim: At m = 1 and K₂/K₁ = 2, gMSY hardly falls below the MSY.
    published: No marked decline
  patches-growth-rate:
    figure: fig2
    where: §2.3
    claim: The growth rate r does not affect the ratios to the MSY.
    published: No effect
  patches-rates-large:
    figure: fig3
    where: Fig. 3
    claim: As patch 1 takes the whole area, its rate tends to 0.5 and patch 2's to 0.
    published: 0.5 and 0
  patches-rates-small:
    figure: fig3
    where: Fig. 3b
    claim: As patch 1 vanishes, patch 2's rate tends to 0.5.
    published: '0.5'
  patches-rate-diverges:
    figure: fig3
    where: Fig. 3a
    claim: As patch 1 vanishes, its rate diverges unless it is capped.
    published: Diverges
  patches-eq4-fits:
    figure: figA1
    where: Eq. 4, Fig. A1
    claim: Eq. 4 fits the solved ratios when exchange is fast.
    published: A good fit at m = 1000
  patches-richer-expands:
    figure: figA1
    where: After Eq. 4
    claim: The well-mixed loss grows as the richer patch expands.
    published: Grows
  patches-k-hat:
    figure: npatch
    where: Eq. 6
    claim: Many well-mixed patches act as one with capacity K̂ = Σαᵢ/Kᵢ.
    published: Σαᵢ/Kᵢ
  patches-eq7:
    figure: npatch
    where: Eq. 7
    claim: For any number of unequal patches, the well-mixed yield is below the MSY.
    published: Ratio ≤ 1
  patches-equal-areas:
    figure: npatch
    where: §4
    claim: For n patches of equal area, that ratio is n²/(ΣKᵢ·Σ1/Kᵢ).
    published: n²/(ΣKᵢ·Σ1/Kᵢ)
