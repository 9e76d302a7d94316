"""Seismic stability and reliability of slopes."""
