"""Figures, reports and result files."""
