"""Samples of strength, each solved in full."""
