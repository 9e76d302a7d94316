"""Lengths are in m, times in s, forces in kN and stresses in kPa."""

G = 9.80665  # m/s²
WATER_WEIGHT = 9.81  # kN/m³
