"""Steady seepage: the heads in a section, and the water table and ponds that they make."""
