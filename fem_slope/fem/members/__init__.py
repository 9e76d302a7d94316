"""Bars and piles, embedded in the mesh as springs."""
