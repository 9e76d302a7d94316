"""Errors, limits, files and compilation: what every layer shares."""
