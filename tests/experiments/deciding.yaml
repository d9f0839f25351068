# Fleets, levers and goals. The results were computed without msyrun, by simulating age by age
# and by trying every package. Those with an assessment are its own figures, and those for quillback
# are from its rebuilding analysis of 2023, by Brian Langseth and colleagues.
# `expect` must be met to `rtol`.
- name: carrying on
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: &id001
        values:
        - [0.2, 0.3, 0.05, 0.0]
        - [0.1, 0.1, 0.2, 0.05]
        - [0.0, 0.1, 0.1, 0.3]
        - [0.05, 0.2, 0.1, 0.15]
        origin: columns
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
  expect: {profit: 96.0, catch: 120.0, biomass: 1373.808916, least_spawning_share: 0.35, present_value: 1840.197286}
  rtol: 1.0e-05
- name: a closure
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      newly_closed: [true, false, false, false]
  expect: {profit: 4.909834782, catch: 74.45491739, biomass: 2448.28234, least_spawning_share: 0.6668297855,
    present_value: 72.27768116}
  rtol: 1.0e-05
- name: a reserve is moved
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      newly_closed: [false, false, true, false]
      reopened: [false, true, false, false]
  expect: {profit: 63.34347835, catch: 103.6717392, biomass: 1119.304605, least_spawning_share: 0.2840697557,
    present_value: 1782.696054}
  rtol: 1.0e-05
- name: a fleet cut over five years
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      fleet_share: 0.6
      phase_in: 5
  expect: {profit: 143.5593348, catch: 114.9796674, biomass: 1794.186069, least_spawning_share: 0.4728388168,
    present_value: 2243.806923}
  rtol: 1.0e-05
- name: a size limit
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      new_legal_age: 5
      release_mortality: 0.2
  expect: {profit: 84.47046809, catch: 114.235234, biomass: 1750.500503, least_spawning_share: 0.4598306261,
    present_value: 1134.280103}
  rtol: 1.0e-05
- name: its first year is lean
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      new_legal_age: 5
      release_mortality: 0.2
      time: 1
  expect: {profit: -7.507449435, catch: 68.24627528, biomass: 1373.808916, least_spawning_share: 0.35}
  rtol: 1.0e-05
- name: a closure that leaks, with keen fishers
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      newly_closed: [true, false, false, false]
      home_range: 3
      responsiveness: 2
  expect: {profit: 23.87234629, catch: 83.93617315, biomass: 2476.929997, least_spawning_share: 0.6489100004,
    present_value: 335.3209569}
  rtol: 1.0e-05
- name: a catch limit by year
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      catch_limit: [60, 80, 110]
      time: 6
  expect: {profit: 113.5671807, catch: 110.0, biomass: 1516.323886, least_spawning_share: 0.3920850462,
    present_value: 2248.307628}
  rtol: 1.0e-05
- name: a mobile fleet chooses anew each year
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
      legal_age: 3
      natural_mortality: 0.288
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: mobile
      max_effort: 50
      newly_closed: [true, false, false, false]
      fleet_share: 0.8
      time: 4
  expect: {profit: 50.87326347, catch: 83.03663173, biomass: 1407.576242, least_spawning_share: 0.3607240199}
  rtol: 0.0001
- name: two fleets carry on
  config:
    model: coast
    parameters:
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: [2.0, 1.0, 1.0, 2.0]
      closed: [false, true, false, false]
      cost_share: 0.6
      stocks: &id002
        bass: {max_length: 69.8, growth_rate: 0.06, age_at_zero: -3.5, weight_coefficient: 5.058e-06,
          weight_exponent: 3.27, max_age: 34, maturity_age: 3, legal_age: 3, natural_mortality: 0.288,
          depletion: 0.3, price: 3, release_mortality: 0.2}
        opaleye: &id004
          max_length: 28.36
          growth_rate: 0.536
          age_at_zero: -0.099
          weight_coefficient: 4.0e-05
          weight_exponent: 2.95
          max_age: 10
          maturity_age: 4
          legal_age: 2
          natural_mortality: 0.2
          depletion: 0.6
          habitat: [2.0, 0.5, 1.0, 3.0]
          connectivity: pool
          home_range: 2
      fleets: &id005
        Boats:
          effort: [1.5, 0.0, 0.4, 1.0]
          landings: {bass: 90, opaleye: 40}
        Anglers: &id003
          effort: [0.2, 0, 1, 2]
          landings: {bass: 30}
          price: 8
          cost_share: 0.1
          selectivity:
            bass: [0.2, 0.4, 0.6, 0.8, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0,
              1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0]
  expect: {profit: 340.0, catch: 160.0, biomass: 1800.425542, least_spawning_share: 0.3, present_value: 6517.365389}
  rtol: 1.0e-05
- name: one is cut, and shut out of a patch
  config:
    model: coast
    parameters:
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: [2.0, 1.0, 1.0, 2.0]
      closed: [false, true, false, false]
      cost_share: 0.6
      stocks: *id002
      fleets:
        Boats:
          effort: [1.5, 0.0, 0.4, 1.0]
          landings: {bass: 90, opaleye: 40}
          fleet_share: 0.7
          newly_closed: [true, false, false, false]
        Anglers: *id003
  expect: {profit: 462.7605035, catch: 139.7162632, biomass: 2602.546538, least_spawning_share: 0.5200939256,
    present_value: 6906.313676}
  rtol: 1.0e-05
- name: a size limit for both
  config:
    model: coast
    parameters:
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: [2.0, 1.0, 1.0, 2.0]
      closed: [false, true, false, false]
      cost_share: 0.6
      stocks:
        bass: {max_length: 69.8, growth_rate: 0.06, age_at_zero: -3.5, weight_coefficient: 5.058e-06,
          weight_exponent: 3.27, max_age: 34, maturity_age: 3, legal_age: 3, natural_mortality: 0.288,
          depletion: 0.3, price: 3, release_mortality: 0.2, new_legal_age: 5}
        opaleye: *id004
      fleets: *id005
  expect: {profit: 336.2742011, catch: 158.9965654, biomass: 2223.475321, least_spawning_share: 0.4200887073,
    present_value: 5174.746909}
  rtol: 1.0e-05
- name: one limit chokes the boats, another the anglers
  config:
    model: coast
    parameters:
      habitat: [3.0, 1.0, 0.5, 2.0]
      connectivity: *id001
      replacement_threshold: 0.25
      fished_area: [2.0, 1.0, 1.0, 2.0]
      closed: [false, true, false, false]
      cost_share: 0.6
      stocks:
        bass: {max_length: 69.8, growth_rate: 0.06, age_at_zero: -3.5, weight_coefficient: 5.058e-06,
          weight_exponent: 3.27, max_age: 34, maturity_age: 3, legal_age: 3, natural_mortality: 0.288,
          depletion: 0.3, price: 3, release_mortality: 0.2, catch_limit: 110}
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
          depletion: 0.6
          habitat: [2.0, 0.5, 1.0, 3.0]
          connectivity: pool
          home_range: 2
          catch_limit: 25
      fleets: *id005
      time: 3
  expect: {profit: 306.3385972, catch: 115.3958368, biomass: 1906.263612, least_spawning_share: 0.3232133354,
    present_value: 6821.878268}
  rtol: 1.0e-05
- name: the best fleet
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
      legal_age: 3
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
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      fleet_share: best
  expect: {present_value: 2294.822794}
  rtol: 0.0001
- name: the best fleet in the long run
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
      legal_age: 3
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
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      fleet_share: best
      goal: long_run
  expect: {profit: 149.2212566}
  rtol: 0.0001
- name: no year more than 10% down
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
      legal_age: 3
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
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.6
      depletion: 0.35
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      fleet_share: best
      phase_in: best
      max_dip: 0.1
  expect: {present_value: 2236.541426}
  rtol: 0.0015
- name: a fleet and a size limit together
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
      legal_age: 2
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
      fished_area: habitat
      closed: [false, true, false, false]
      cost_share: 0.2
      depletion: 0.15
      landings: 120
      price: 2
      effort: [1.5, 0.0, 0.4, 1.0]
      fishers: habitual
      fleet_share: best
      new_legal_age: best
      release_mortality: 0.05
      min_spawning: 0.01
  expect: {present_value: 4396.152476}
  rtol: 0.0015
- name: 30% closed, with the best fleet, by enumeration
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
      legal_age: 3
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
      fished_area: habitat
      cost_share: 0.6
      depletion: 0.3
      landings: 120
      price: 2
      effort: [1.0, 0.819, 0.67, 0.549, 0.449, 0.368, 0.301, 0.247, 0.202, 0.165]
      fishers: habitual
      home_range: 2
      n_reserves: 2
      min_reserve_size: 2
      max_reserve_size: 4
      min_reserve: 0.3
      fleet_share: best
  expect: {present_value: 2046.993186}
  rtol: 0.0015
- name: the largest fleet that meets the deadline
  config:
    model: coast
    parameters:
      <<: &depleted
        max_length: 69.8
        growth_rate: 0.06
        age_at_zero: -3.5
        weight_coefficient: 5.058e-06
        weight_exponent: 3.27
        max_age: 34
        maturity_age: 3
        legal_age: 3
        natural_mortality: 0.288
        habitat: [3.0, 1.0, 0.5, 2.0]
        connectivity: {values: [[0.2, 0.3, 0.05, 0.0], [0.1, 0.1, 0.2, 0.05], [0.0, 0.1, 0.1, 0.3], [0.05, 0.2, 0.1, 0.15]], origin: columns}
        replacement_threshold: 0.25
        fished_area: habitat
        closed: [false, true, false, false]
        cost_share: 0.3
        depletion: 0.15
        landings: 120
        price: 2
        effort: [1.5, 0.0, 0.4, 1.0]
        fishers: habitual
        min_spawning: 0.4
        rebuild_by: 20
      fleet_share: best
  expect: {chosen_fleet_share: 0.1795173589, present_value: 3691.254871}
  rtol: 0.001
- name: with no fishing
  config:
    model: coast
    parameters:
      <<: *depleted
      fleet_share: 0
  expect: {rebuilt_year: 9}
  rtol: 1.0e-06
- name: the chance in good and bad years; the tolerance is for sampling
  config:
    model: coast
    parameters:
      <<: *depleted
      fleet_share: 0.2
      recruitment_sigma: 0.6
      recruitment_autocorrelation: 0.4
      futures: 10000
  expect: {chance_rebuilt: 0.346}
  rtol: 0.05
- name: adriatic_hake starts in 2020
  config:
    model: coast
    parameters:
      <<: &pool
        habitat: [1]
        connectivity: pool
        effort: 1
        cost_share: 0.5
        fishers: habitual
      assessment: data/synthesis/adriatic_hake.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 5823.998, least_spawning_share: 0.017699}
  rtol: 0.002
- name: adriatic_hake follows its own forecast
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/adriatic_hake.sso.gz
      depletion: assessed
      fleet_share: 5
      catch_limit: [0.06393468, 0.1816821, 0.4536606]
      time: 3
  expect: {least_spawning_share: 0.0519466}
  rtol: 0.002
- name: lingcod_north starts in 2017
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/lingcod_north.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 661.0373, least_spawning_share: 0.578704}
  rtol: 0.002
- name: lingcod_north follows its own forecast
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/lingcod_north.sso.gz
      depletion: assessed
      fleet_share: 5
      catch_limit: [970.095, 966.336, 1772.844, 1800.516, 1815.611, 1825.909, 1834.186, 1841.293, 1847.531, 1853.006]
      time: 10
  expect: {least_spawning_share: 0.657898}
  rtol: 0.0092
- name: opakapaka starts in 2019
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/opakapaka.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 175.6817, least_spawning_share: 0.531783}
  rtol: 0.002
- name: petrale_1sex starts in 2023
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/petrale_1sex.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 2677.06, least_spawning_share: 0.276777}
  rtol: 0.002
- name: simple_324 starts in 2002
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/simple_324.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 3000.0, least_spawning_share: 0.113022}
  rtol: 0.002
- name: simple_324 follows its own forecast
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/simple_324.sso.gz
      depletion: assessed
      fleet_share: 5
      catch_limit: [166.511, 402.753, 601.666, 760.778, 889.118, 998.991, 1101.06, 1202.0, 1304.6, 1409.03]
      time: 10
  expect: {least_spawning_share: 0.222242}
  rtol: 0.002
- name: simple_small starts in 2023
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/simple_small.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 5693.11, least_spawning_share: 0.179416}
  rtol: 0.002
- name: simple_small follows its own forecast
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/simple_small.sso.gz
      depletion: assessed
      fleet_share: 5
      catch_limit: [776.524, 1007.02, 1233.54, 1454.51, 1667.91, 1870.65, 2060.04, 2234.91, 2395.18, 2542.05]
      time: 10
  expect: {least_spawning_share: 0.374807}
  rtol: 0.002
- name: southern_hake starts in 2021
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/southern_hake.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 10180.48, least_spawning_share: 0.280968}
  rtol: 0.002
- name: southern_hake follows its own forecast
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/southern_hake.sso.gz
      depletion: assessed
      fleet_share: 5
      catch_limit: [19409.41, 16316.11, 15335.31]
      time: 3
  expect: {least_spawning_share: 0.242717}
  rtol: 0.002
- name: vendace starts in 2020
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/vendace.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 4231.548, least_spawning_share: 0.337431}
  rtol: 0.002
- name: vendace follows its own forecast
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/vendace.sso.gz
      depletion: assessed
      fleet_share: 5
      catch_limit: [5810.68, 4112.198, 3628.666]
      time: 3
  expect: {least_spawning_share: 0.232788}
  rtol: 0.0041
- name: widow starts in 2015
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/widow.sso.gz
      depletion: assessed
      time: 1
  expect: {catch: 487.3433, least_spawning_share: 0.750957}
  rtol: 0.002
- name: widow follows its own forecast
  config:
    model: coast
    parameters:
      <<: *pool
      assessment: data/synthesis/widow.sso.gz
      depletion: assessed
      fleet_share: 5
      catch_limit: [1989.179, 1989.162, 1989.152, 1989.162, 1989.172, 1989.175, 1989.175, 1989.175, 1989.174, 1989.174]
      time: 10
  expect: {least_spawning_share: 0.923779}
  rtol: 0.002
- name: California quillback in 2045, unfished from 2025
  config:
    model: coast
    parameters:
      <<: *pool
      ages: {file: data/assessments/quillback.csv, columns: {numbers: numbers}}
      steepness: 0.72
      unfished_recruits: 23.765
      landings: 15.58
      fleet_share: 5
      catch_limit: [15.58, 18.11, 11.12, 10.62, 0]
      time: 25
  expect: {least_spawning_share: 0.416}
  rtol: 0.02
- name: its year of rebuilding, 2045
  config:
    model: coast
    parameters:
      <<: *pool
      ages: {file: data/assessments/quillback.csv, columns: {numbers: numbers}}
      steepness: 0.72
      unfished_recruits: 23.765
      landings: 15.58
      fleet_share: 5
      catch_limit: [15.58, 18.11, 11.12, 10.62, 0]
      min_spawning: 0.4
      rebuild_by: 30
      recruitment_sigma: 0.6
      futures: 2000
  expect: {rebuilt_year: 25}
  rtol: 1.0e-06
