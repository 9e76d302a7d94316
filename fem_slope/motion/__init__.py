"""Earthquake records: readers, processing and intensity measures."""
