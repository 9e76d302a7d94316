"""The seismic time history, and its helpers."""
