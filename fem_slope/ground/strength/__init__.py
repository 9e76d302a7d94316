"""Shear strength: one module for each model."""
