# What the paper says, in our words, and the figure that each claim stands beside.
# fleet.py, one folder up, tests each claim under the same id.
name: Bravo de la Parra, Poggiale & Auger (2023)
title: The effect of connecting sites in the environment of a harvested population
# What is run to test them, besides the figures. claims.py says what each key means.
studies:
  fleet equilibria:
    start: fleet-fig1
    axes: {time: [null], epsilon: [0.1, null], c: [1, optimal]}
  integrated sites:
    start: fleet
    # The second cost is 10/11, at which the paper's formula peaks.
    axes:
      {p: [1], q: [1], r: [[1]], K: [[10], [1]], c: [0.5, 0.9090909090909091, 2, 3, 4, 5, 6, 7, 8, 9]}
    values: {u: ifd, time: 600, initial_stock: 1, initial_effort: 0.5}
  unequal sites:
    start: fleet
    axes: {p: [1], q: [1], rho_r: [1], rho_K: [10], u: [ifd]}
  ideal:
    start: fleet
    axes: {rho_K: [2, 5, 10], rho_r: [0.1, 0.5, 1, 2, 10], u: [ifd]}
  one of five:
    start: fleet
    axes: {r: [1], K: [[1, 1, 1, 1, 1]], u: [[0.2, 0.2, 0.2, 0.2, 0.2], [1, 0, 0, 0, 0]]}
  fleet shares:
    start: fleet
    axes:
      fleet_movement:
        - {values: [[0, 1], [1, 0]], origin: columns}
        - {values: [[0, 1], [9, 0]], origin: columns}
        - {values: [[0, 9], [1, 0]], origin: columns}
    cases:
      - r: [2, 1]
        K: [5, 1]
        movement: {values: [[0, 7], [3, 0]], origin: columns}
        epsilon: 0.001
        c: optimal
  cost scan:
    start: fleet
    axes: {p: [1], q: [1], u: [ifd], c: {from: 0.01, to: 40, step: 0.01}}
    cases: [{r: [0.5, 1, 0.8, 1.5], K: [40, 25, 3, 18], v: [0.1, 0.2, 0.3, 0.4]}]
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
