"""Optimisation over the models."""
