"""From a config to result tables: parameters, points, workers, cache and output."""
