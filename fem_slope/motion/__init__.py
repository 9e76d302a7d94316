"""Earthquake records: reading, processing and intensity measures."""
