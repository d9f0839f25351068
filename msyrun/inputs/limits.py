"""The largest inputs accepted. Each is checked before the memory for it is taken."""

CONFIG_BYTES = 10_000_000
CONFIG_DEPTH = 20
CONFIG_VALUES = 2_000_000
TABLE_BYTES = 1_000_000_000
ASSESSMENT_BYTES = 500_000_000  # Once unpacked.
ROWS = 10_000_000
PATCHES = 1_000_000
MATRIX_PATCHES = 5_000
AGES = 300
EFFORT_LEVELS = 10_000
POPULATIONS = 10_000  # Stocks × scenarios.
POPULATION_PATCHES = 5_000_000
LAYER_CELLS = 25_000_000
SEA_CELLS = 1_000_000
RANGE_WEIGHTS = 100_000_000
FLEET_PATCHES = 20_000_000  # Fleets × stocks × scenarios × patches.
RESERVES = 500
YEARS = 10_000
FUTURE_TOTALS = 20_000_000  # Futures × years × populations × fleets.
