"""Equations and equilibria, on arrays."""
