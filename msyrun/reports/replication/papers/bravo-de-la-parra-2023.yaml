# What the paper says, in our words, and the figure that each claim stands beside.
# fleet.py, one folder up, tests each claim under the same id.
name: Bravo de la Parra, Poggiale & Auger (2023)
title: The effect of connecting sites in the environment of a harvested population
claims:
  fleet-aggregation:
    figure: fleet-fig1
    where: Fig. 1
    claim: The aggregated model tracks the full one at ε = 0.1.
    published: Close
  fleet-best-cost:
    figure: fleet-fig1
    where: Fig. 1
    claim: At the best cost, the full model settles at the aggregated model's largest yield.
    published: Close
  fleet-cost-misprint:
    figure: fleet-fig1
    where: §4.1
    claim: At the ideal free distribution, the best cost is ½pq·ΣrᵢKᵢ.
    published: 37.20 on our four sites
  fleet-isolated-yield:
    figure: fleet-corrected
    where: Eqs. 11 and 21
    claim: The largest yield of isolated sites is (Σrᵢ)²/(4Σrᵢ/Kᵢ).
    published: 0.909 at K = (10, 1)
  fleet-threefold-gain:
    figure: fleet-corrected
    where: Eq. 15, Fig. 2d
    claim: At ρ_K = 10 and ρ_r = 1, connecting the sites can triple the yield.
    published: '3.025'
  fleet-square-root:
    figure: fleet-corrected
    where: §3.2
    claim: For a given total capacity, the isolated yield peaks when Kᵢ is in proportion to √rᵢ.
    published: K₁ = 1/3 for r = (1, 4)
  fleet-vanishing-yield:
    figure: fleet-corrected
    where: §3.2
    claim: The isolated yield tends to zero as one site takes all the capacity.
    published: '0'
  fleet-ideal-free:
    figure: fleet-fig2
    where: §3.1
    claim: The connected yield peaks at the ideal free distribution, at ΣrᵢKᵢ/4.
    published: u₁ = K₁/(K₁ + K₂)
  fleet-one-site:
    figure: fleet-fig2
    where: §3.1
    claim: With all the stock at one site, the connected yield is that site's MSY.
    published: rᵢKᵢ/4
  fleet-intervals:
    figure: fleet-fig2
    where: Eqs. 13–14
    claim: Connecting pays exactly when u₁ lies between ½ and ū₁.
    published: ½ < u₁ < ū₁
  fleet-poorer-site:
    figure: fleet-fig2
    where: §3.3
    claim: Connecting never pays if most of the stock stays at the poorer site.
    published: ρ_Y < 1 for u₁ < ½
  fleet-equal-capacity:
    figure: fleet-fig2
    where: Fig. 2a
    claim: With equal capacities, connecting never pays.
    published: ρ_Y ≤ 1
  fleet-ideal-pays:
    figure: fleet-fig2
    where: §3.3
    claim: At the ideal free distribution, connecting unequal sites always pays.
    published: ρ_Y > 1
  fleet-equal-growth:
    figure: fleet-corrected
    where: §3.3, Fig. 2
    claim: The gain is largest when the two growth rates are equal.
    published: ρ_r = 1
  fleet-one-in-l:
    figure: fleet-fig2
    where: §4.1
    claim: On L identical sites, the yield falls to 1/L as the stock gathers at one.
    published: 1/L
  fleet-shares:
    figure: fleet-fig2
    where: §3.3
    claim: The gain does not depend on where the fleet fishes.
    published: Independent of v
