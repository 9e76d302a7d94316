"""Random variables, limit states and samplers. Nothing here knows what a slope is."""
