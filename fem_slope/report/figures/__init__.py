"""Figures that pages draw."""
