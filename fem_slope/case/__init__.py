"""The description of a problem: section, materials, water, loads and settings."""
