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
- name: a range of three patches, one given effort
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
      cost: 2000
      home_range: 3
      max_effort: 0.3
      effort: [0.2, 0.0, 0.1, 0.3]
  expect: {profit: 506.5126595, catch: 1706.51266, biomass: 24967.77005}
  rtol: 1.0e-06
- name: a range of three patches, biomass floor 0, by enumeration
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
      cost: 2000
      home_range: 3
      max_effort: 0.3
      effort_step: 0.05
      min_biomass: 0
  expect: {profit: 825.1752507}
  rtol: 1.0e-06
- name: a range of three patches, biomass floor 0.7, by enumeration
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
      cost: 2000
      home_range: 3
      max_effort: 0.3
      effort_step: 0.05
      min_biomass: 0.7
  expect: {profit: 783.0513974}
  rtol: 1.0e-06
- name: open access around a reserve that leaks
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
      cost: 2000
      fishers: open_access
      home_range: 3
      closed: [false, true, false, false]
  expect: {catch: 1778.06925, biomass: 18855.56514}
  rtol: 1.0e-05
- name: a mobile fleet around a reserve that leaks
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
      cost: 2000
      fishers: mobile
      total_effort: 0.5
      home_range: 3
      closed: [false, true, false, false]
  expect: {catch: 1659.773348, biomass: 24454.29946}
  rtol: 1.0e-05
- name: year 5 after a closure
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
      cost: 2000
      home_range: 3
      max_effort: 0.3
      initial_effort: 0.3
      effort: [0.2, 0.0, 0.1, 0.3]
      time: 5
  expect: {catch: 1348.51782, biomass: 20480.20735}
  rtol: 1.0e-06
- name: one stock stays and one follows a matrix, by enumeration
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
          max_age: 34, maturity_age: 3, legal_age: 6, natural_mortality: 0.288, price: 3}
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
          home_range:
            values:
            - [0.7, 0.2, 0.1, 0.0]
            - [0.3, 0.6, 0.1, 0.0]
            - [0.0, 0.25, 0.5, 0.25]
            - [0.0, 0.0, 0.1, 0.9]
            origin: rows
      replacement_threshold: 0.25
      cost: 2000
      effort_step: 0.05
      max_effort: 0.3
  expect: {profit: 9201.630358}
  rtol: 1.0e-06
- name: a headland, 6 km, one given effort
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
      habitat: {file: headland/habitat.asc}
      land: {file: headland/land.asc}
      dispersal_km: 5
      replacement_threshold: 0.25
      cost: 100
      home_range_km: 6
      effort: [0.3, 0.0, 0.0, 0.1, 0.2, 0.0, 0.1]
  expect: {profit: 2354.354605, catch: 2424.354605, biomass: 55668.64259}
  rtol: 1.0e-05
- name: a headland, 6 km, by enumeration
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
      habitat: {file: headland/habitat.asc}
      land: {file: headland/land.asc}
      dispersal_km: 5
      replacement_threshold: 0.25
      cost: 100
      home_range_km: 6
      effort_step: 0.1
      max_effort: 0.3
  expect: {profit: 3022.078181}
  rtol: 1.0e-05
- name: a mobile fleet, 30% closed, a range of 0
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
      habitat: [3.0, 1.0, 0.5, 2.0, 4.0, 0.3, 1.5, 2.5, 0.8, 1.2]
      connectivity:
        values:
        - [0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006, 0.0003]
        - [0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006]
        - [0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012]
        - [0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024]
        - [0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046]
        - [0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089]
        - [0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174]
        - [0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338]
        - [0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659]
        - [0.0012, 0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284]
        origin: columns
      replacement_threshold: 0.25
      cost: 500
      fished_area: habitat
      n_reserves: 2
      min_reserve_size: 2
      max_reserve_size: 4
      fishers: mobile
      total_effort: 4
      min_reserve: 0.3
  expect: {profit: 1778.925965}
  rtol: 1.0e-05
- name: a mobile fleet, 30% closed, a range of 2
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
      habitat: [3.0, 1.0, 0.5, 2.0, 4.0, 0.3, 1.5, 2.5, 0.8, 1.2]
      connectivity:
        values:
        - [0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006, 0.0003]
        - [0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006]
        - [0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012]
        - [0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024]
        - [0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046]
        - [0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089]
        - [0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174]
        - [0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338]
        - [0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659]
        - [0.0012, 0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284]
        origin: columns
      replacement_threshold: 0.25
      cost: 500
      fished_area: habitat
      n_reserves: 2
      min_reserve_size: 2
      max_reserve_size: 4
      fishers: mobile
      total_effort: 4
      home_range: 2
      min_reserve: 0.3
  expect: {profit: 2129.020722}
  rtol: 1.0e-05
- name: the same with a biomass floor, and the richest patch kept open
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
      habitat: [3.0, 1.0, 0.5, 2.0, 4.0, 0.3, 1.5, 2.5, 0.8, 1.2]
      connectivity:
        values:
        - [0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006, 0.0003]
        - [0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006]
        - [0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012]
        - [0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024]
        - [0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046]
        - [0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089]
        - [0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174]
        - [0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338]
        - [0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659]
        - [0.0012, 0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284]
        origin: columns
      replacement_threshold: 0.25
      cost: 500
      fished_area: habitat
      n_reserves: 2
      min_reserve_size: 2
      max_reserve_size: 4
      fishers: mobile
      total_effort: 4
      home_range: 2
      min_biomass: 0.634
      keep_open: [false, false, false, false, true, false, false, false, false, false]
  expect: {profit: 1634.953038}
  rtol: 1.0e-05
- name: 'open access: the largest catch'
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
      habitat: [3.0, 1.0, 0.5, 2.0, 4.0, 0.3, 1.5, 2.5, 0.8, 1.2]
      connectivity:
        values:
        - [0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006, 0.0003]
        - [0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006]
        - [0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012]
        - [0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024]
        - [0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046]
        - [0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089]
        - [0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174]
        - [0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338]
        - [0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659]
        - [0.0012, 0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284]
        origin: columns
      replacement_threshold: 0.25
      cost: 500
      fished_area: habitat
      n_reserves: 2
      min_reserve_size: 2
      max_reserve_size: 4
      fishers: open_access
      home_range: 2
  expect: {catch: 4444.479255}
  rtol: 1.0e-05
- name: one managed rate outside, 30% closed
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
      habitat: [3.0, 1.0, 0.5, 2.0, 4.0, 0.3, 1.5, 2.5, 0.8, 1.2]
      connectivity:
        values:
        - [0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006, 0.0003]
        - [0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012, 0.0006]
        - [0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024, 0.0012]
        - [0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046, 0.0024]
        - [0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089, 0.0046]
        - [0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174, 0.0089]
        - [0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338, 0.0174]
        - [0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659, 0.0338]
        - [0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284, 0.0659]
        - [0.0012, 0.0024, 0.0046, 0.0089, 0.0174, 0.0338, 0.0659, 0.1284, 0.25, 0.1284]
        origin: columns
      replacement_threshold: 0.25
      cost: 500
      fished_area: habitat
      n_reserves: 2
      min_reserve_size: 2
      max_reserve_size: 4
      home_range: 2
      min_reserve: 0.3
      effort_step: 0.01
      max_effort: 0.3
  expect: {profit: 2418.229224}
  rtol: 1.0e-05
