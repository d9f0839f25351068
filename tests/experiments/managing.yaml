# Fisheries as they are managed. The results were computed without msyrun, by simulating age by age
# and by enumerating every plan. `expect` must be met to `rtol`.
- name: cost by area, by enumeration
  config:
    model: coast
    parameters:
      max_length: 69.8
      growth_rate: 0.06
      age_at_zero: -3.5
      weight_coefficient: 5.058e-06
      weight_exponent: 3.27
      max_age: 34
      maturity_age: 3
      legal_age: 6
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity:
        values:
        - [0.2, 0.3, 0.05, 0.0]
        - [0.1, 0.1, 0.2, 0.05]
        - [0.0, 0.1, 0.1, 0.3]
        - [0.05, 0.2, 0.1, 0.15]
        origin: columns
      replacement_threshold: 0.25
      cost: 1000
      fished_area: habitat
      max_effort: 0.3
      effort_step: 0.05
  expect: {profit: 728.0875359}
  rtol: 1.0e-06
- name: a displaced fleet, counted by area
  config:
    model: coast
    parameters:
      max_length: 69.8
      growth_rate: 0.06
      age_at_zero: -3.5
      weight_coefficient: 5.058e-06
      weight_exponent: 3.27
      max_age: 34
      maturity_age: 3
      legal_age: 6
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity:
        values:
        - [0.2, 0.3, 0.05, 0.0]
        - [0.1, 0.1, 0.2, 0.05]
        - [0.0, 0.1, 0.1, 0.3]
        - [0.05, 0.2, 0.1, 0.15]
        origin: columns
      replacement_threshold: 0.25
      cost: 1000
      fished_area: habitat
      max_effort: 0.3
      closed: [false, true, false, false]
      fishers: mobile
      total_effort: 1
  expect: {profit: 553.7692523, catch: 1553.769252, biomass: 28805.83661}
  rtol: 1.0e-05
- name: today comes out as given; the fleet spreads itself
  config:
    model: coast
    parameters:
      max_length: 69.8
      growth_rate: 0.06
      age_at_zero: -3.5
      weight_coefficient: 5.058e-06
      weight_exponent: 3.27
      max_age: 34
      maturity_age: 3
      legal_age: 6
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity:
        values:
        - [0.2, 0.3, 0.05, 0.0]
        - [0.1, 0.1, 0.2, 0.05]
        - [0.0, 0.1, 0.1, 0.3]
        - [0.05, 0.2, 0.1, 0.15]
        origin: columns
      replacement_threshold: 0.25
      depletion: 0.35
      landings: 120
      cost_share: 0.6
      fished_area: habitat
      closed: [false, true, false, false]
      fishers: mobile
  expect: {profit: 48.0, catch: 120.0, biomass: 1118.837294}
  rtol: 1.0e-05
- name: half of today's fleet; the fleet spreads itself
  config:
    model: coast
    parameters:
      max_length: 69.8
      growth_rate: 0.06
      age_at_zero: -3.5
      weight_coefficient: 5.058e-06
      weight_exponent: 3.27
      max_age: 34
      maturity_age: 3
      legal_age: 6
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity:
        values:
        - [0.2, 0.3, 0.05, 0.0]
        - [0.1, 0.1, 0.2, 0.05]
        - [0.0, 0.1, 0.1, 0.3]
        - [0.05, 0.2, 0.1, 0.15]
        origin: columns
      replacement_threshold: 0.25
      depletion: 0.35
      landings: 120
      cost_share: 0.6
      fished_area: habitat
      closed: [false, true, false, false]
      fishers: mobile
      total_effort: 3.25
  expect: {profit: 83.34959585, catch: 119.3495959, biomass: 1273.461064}
  rtol: 1.0e-05
- name: today comes out as given; effort from logbooks
  config:
    model: coast
    parameters:
      max_length: 69.8
      growth_rate: 0.06
      age_at_zero: -3.5
      weight_coefficient: 5.058e-06
      weight_exponent: 3.27
      max_age: 34
      maturity_age: 3
      legal_age: 6
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity:
        values:
        - [0.2, 0.3, 0.05, 0.0]
        - [0.1, 0.1, 0.2, 0.05]
        - [0.0, 0.1, 0.1, 0.3]
        - [0.05, 0.2, 0.1, 0.15]
        origin: columns
      replacement_threshold: 0.25
      depletion: 0.35
      landings: 120
      cost_share: 0.6
      fished_area: habitat
      closed: [false, true, false, false]
      effort: [1.5, 0.0, 0.4, 1.0]
  expect: {profit: 48.0, catch: 120.0, biomass: 1114.387128}
  rtol: 1.0e-05
- name: half of today's fleet; effort from logbooks
  config:
    model: coast
    parameters:
      max_length: 69.8
      growth_rate: 0.06
      age_at_zero: -3.5
      weight_coefficient: 5.058e-06
      weight_exponent: 3.27
      max_age: 34
      maturity_age: 3
      legal_age: 6
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity:
        values:
        - [0.2, 0.3, 0.05, 0.0]
        - [0.1, 0.1, 0.2, 0.05]
        - [0.0, 0.1, 0.1, 0.3]
        - [0.05, 0.2, 0.1, 0.15]
        origin: columns
      replacement_threshold: 0.25
      depletion: 0.35
      landings: 120
      cost_share: 0.6
      fished_area: habitat
      closed: [false, true, false, false]
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: mobile
      total_effort: 3.35
  expect: {profit: 83.3324109, catch: 119.3324109, biomass: 1192.103894}
  rtol: 1.0e-05
- name: two fitted stocks, by enumeration
  config:
    model: coast
    parameters:
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity:
        values:
        - [0.2, 0.3, 0.05, 0.0]
        - [0.1, 0.1, 0.2, 0.05]
        - [0.0, 0.1, 0.1, 0.3]
        - [0.05, 0.2, 0.1, 0.15]
        origin: columns
      stocks:
        bass: {max_length: 69.8, growth_rate: 0.06, age_at_zero: -3.5, weight_coefficient: 5.058e-06, weight_exponent: 3.27,
          max_age: 34, maturity_age: 3, legal_age: 6, natural_mortality: 0.288, price: 3, depletion: 0.35, landings: 120}
        opaleye:
          max_length: 28.36
          growth_rate: 0.536
          age_at_zero: -0.099
          weight_coefficient: 4.0e-05
          weight_exponent: 2.95
          max_age: 10
          maturity_age: 4
          legal_age: 2
          natural_mortality: 0.2
          habitat: [2.0, 0.5, 1.0, 3.0]
          connectivity: pool
          depletion: 0.6
          landings: 40
      replacement_threshold: 0.25
      cost_share: 0.6
      fished_area: [2.0, 1.0, 1.0, 2.0]
      effort_step: 0.25
  expect: {profit: 248.7759361}
  rtol: 1.0e-05
