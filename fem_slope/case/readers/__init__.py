"""Readers of drawings, meshes and laboratory results."""
