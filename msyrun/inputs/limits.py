"""The largest inputs accepted. Each is checked before the memory for it is taken."""

CONFIG_BYTES = 10_000_000
CONFIG_DEPTH = 20
CONFIG_VALUES = 2_000_000
TABLE_BYTES = 1_000_000_000
ROWS = 10_000_000
PATCHES = 1_000_000
MATRIX_PATCHES = 5_000
AGES = 300
EFFORT_LEVELS = 10_000
