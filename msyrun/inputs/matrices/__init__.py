"""Matrices between patches, from squares of numbers and from edge lists."""
