model: coast
parameters: {species: Red Abalone, n_patches: 8, trials: 2, φ1: 0.5, effort_step: 0.1, clip: inside}
cases: [{strategy: UE, units: 4}, {solver: greedy, catch_timing: printed}, {min_reserve: 0.3, min_biomass: 0.5}]
sample: {n: 2, seed: 3, ranges: {cost: {from: 100, to: 3000, scale: log}}}
