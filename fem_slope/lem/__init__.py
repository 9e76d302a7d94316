"""Limit equilibrium."""
