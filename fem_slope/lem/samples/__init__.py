"""Limit equilibrium of many sampled soils."""
