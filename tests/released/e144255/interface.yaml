# The interface of commit e144255.
python:
  msyrun:run: [config, table, jobs, cache]
  msyrun:InputError: null
  msyrun:__version__: null
  msyrun.models.schaefer:msy: [growth, capacity]
  msyrun.models.schaefer:equilibrium_stock: [growth, capacity, rate]
  msyrun.models.mixing:mixed_msy: [growth, capacity, shares]
  msyrun.models.mixing:stationary_shares: [rates]
  msyrun.models.mixing:generator: [rates]
  msyrun.models.fleet:aggregated: [growth, capacity, stock_shares, fleet_shares, catchability]
  msyrun.models.fleet:isolated_optimum: [growth, capacity]
  msyrun.models.fleet:isolated_yield_published: [growth, capacity]
  msyrun.models.patches:AreaExchange: [growth, capacity, shares, exchange]
  msyrun.models.patches:AreaExchange.crowding: null
  msyrun.models.patches:AreaExchange.equilibrium: [self, rates, ceiling]
  msyrun.models.patches:AreaExchange.feedback: [self, stock, rates, recovery]
  msyrun.models.patches:AreaExchange.gain_from_moving: [self, prices]
  msyrun.models.patches:AreaExchange.joined: [self, others]
  msyrun.models.patches:AreaExchange.largest_total: [self]
  msyrun.models.patches:AreaExchange.local_balance: [self, rates, total]
  msyrun.models.patches:AreaExchange.marginal_growth: [self, stock]
  msyrun.models.patches:AreaExchange.persists: [self, rates]
  msyrun.models.patches:AreaExchange.put: [self, rows, source]
  msyrun.models.patches:AreaExchange.stock_response: [self, stock, rates]
  msyrun.models.patches:AreaExchange.take: [self, rows]
  msyrun.models.patches:MatrixExchange: [growth, capacity, movement]
  msyrun.models.patches:MatrixExchange.crowding: null
  msyrun.models.patches:MatrixExchange.equilibrium: [self, rates, ceiling]
  msyrun.models.patches:MatrixExchange.gain_from_moving: [self, prices]
  msyrun.models.patches:MatrixExchange.joined: [self, others]
  msyrun.models.patches:MatrixExchange.marginal_growth: [self, stock]
  msyrun.models.patches:MatrixExchange.put: [self, rows, source]
  msyrun.models.patches:MatrixExchange.stock_response: [self, stock, rates]
  msyrun.models.patches:MatrixExchange.take: [self, rows]
  msyrun.solvers.patches:maximum_yields: [patches, max_harvest]
  msyrun.models.coast:Coast: [life_history, dispersal, capacity, survival]
  msyrun.models.coast:Coast.egg_value: [self, settlers, eggs_per_recruit, worth]
  msyrun.models.coast:Coast.joined: [self, others]
  msyrun.models.coast:Coast.newton_step: [self, eggs_per_recruit, settlers]
  msyrun.models.coast:Coast.put: [self, rows, source]
  msyrun.models.coast:Coast.recruits: [self, settlers]
  msyrun.models.coast:Coast.settlers: [self, eggs_per_recruit, guess]
  msyrun.models.coast:Coast.take: [self, rows]
  msyrun.models.coast:Coast.vacancy: [self, settlers]
  msyrun.models.coast:evaluate: [coast, effort, price, cost]
  msyrun.models.coast:unfished_biomass: [coast, settlers]
  msyrun.models.dispersal:Kernel: [distance]
  msyrun.models.dispersal:Kernel.amplifies_rounding: null
  msyrun.models.dispersal:Kernel.populated: [self, fertility]
  msyrun.models.dispersal:Kernel.retention: [self, habitable]
  msyrun.models.dispersal:Kernel.reversed: [self]
  msyrun.models.dispersal:Kernel.rho: null
  msyrun.models.dispersal:Kernel.solve: [self, source, gain, guess]
  msyrun.models.dispersal:Kernel.spread: [self, eggs]
  msyrun.models.dispersal:Connectivity: [matrix]
  msyrun.models.dispersal:Connectivity.amplifies_rounding: null
  msyrun.models.dispersal:Connectivity.populated: [self, fertility]
  msyrun.models.dispersal:Connectivity.retention: [self, habitable]
  msyrun.models.dispersal:Connectivity.reversed: [self]
  msyrun.models.dispersal:Connectivity.solve: [self, source, gain, guess]
  msyrun.models.dispersal:Connectivity.spread: [self, eggs]
  msyrun.models.life_history:LifeHistory: [max_length, growth_rate, age_at_zero, weight_coefficient, weight_exponent,
    max_age, maturity_age, legal_age, natural_mortality, egg_intercept, egg_coefficient, egg_exponent,
    egg_basis, catch_timing]
  msyrun.models.life_history:LifeHistory.catch_concavity: [self, grid]
  msyrun.models.life_history:LifeHistory.catch_timing: null
  msyrun.models.life_history:LifeHistory.derivatives: [self, effort]
  msyrun.models.life_history:LifeHistory.egg_basis: null
  msyrun.models.life_history:LifeHistory.egg_coefficient: null
  msyrun.models.life_history:LifeHistory.egg_exponent: null
  msyrun.models.life_history:LifeHistory.egg_intercept: null
  msyrun.models.life_history:LifeHistory.fecundity_at: [self, age]
  msyrun.models.life_history:LifeHistory.per_recruit: [self, effort]
  msyrun.models.life_history:LifeHistory.unfished: null
  msyrun.models.life_history:LifeHistory.weight_at: [self, age]
  msyrun.models.life_history:LifeHistory.year: [self, effort]
  msyrun.models.life_history:SPECIES: null
  msyrun:plan: [config, jobs, cache]
commands:
  figure: [--all, --list, --format, --vary, --out, --set, --jobs, --scheduler, --no-cache, --dry-run,
    --fail-fast, --quiet]
  sweep: [--patches, --no-plot, --vary, --out, --set, --jobs, --scheduler, --no-cache, --dry-run, --fail-fast,
    --quiet]
  plan: [--out, --set, --jobs, --scheduler, --no-cache, --dry-run, --fail-fast, --quiet]
  verify: [--markdown, --out, --set, --jobs, --scheduler, --no-cache, --dry-run, --fail-fast, --quiet]
  new: []
  schema: []
  cache: []
parameters:
  schaefer: [r, K, F]
  patches: [table, columns, patch, x, y, K, K_ratio, n_patches, area, alpha, area_ratio, r, m, movement,
    max_harvest, α]
  fleet: [table, columns, patch, x, y, r, K, rho_r, rho_K, u, u1, movement, v, fleet_movement, p, q, c,
    epsilon, time, initial_stock, initial_effort, ε, ρ_r, ρ_K, μ]
  stock: [species, ages, max_length, growth_rate, age_at_zero, weight_coefficient, weight_exponent, max_age,
    maturity_age, legal_age, natural_mortality, egg_intercept, egg_coefficient, egg_exponent, egg_basis,
    catch_timing, plus_group, spawning_time, replacement_threshold, steepness, unfished_recruits, spr_target,
    max_effort, F]
  coast: [species, ages, max_length, growth_rate, age_at_zero, weight_coefficient, weight_exponent, max_age,
    maturity_age, legal_age, natural_mortality, egg_intercept, egg_coefficient, egg_exponent, egg_basis,
    catch_timing, plus_group, spawning_time, replacement_threshold, steepness, unfished_recruits, table,
    columns, patch, x, y, stocks, objective, catchability, dispersal_distance, dispersal_km, land, connectivity,
    region, settler_survival, capacity, price, cost, habitat, n_patches, phi1, clip, trials, seed, units,
    zone, closed, strategy, effort_step, max_effort, partition, effort, min_biomass, min_reserve, subdivision_cost,
    subdivision_exponent, solver, max_nodes, target_gap, fishers, total_effort, initial_effort, time,
    years, discount_rate, proposals, φ1, α, α1, α2]
figures: [schaefer, fig1, fig2, fig3, figA1, npatch, fleet-fig1, fleet-fig2, fleet-corrected, scale-fig1,
  scale-fig2, scale-fig3, scale-fig4, scale-fig5, scale-figS1, scale-figS2, scale-figS3, scale-figS4,
  scale-figS5, figS1]
