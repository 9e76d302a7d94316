"""Gmsh, and the choice of element sizes."""
