"""Slip surfaces, for the finite elements and limit equilibrium alike."""
