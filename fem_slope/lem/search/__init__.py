"""The searches for critical surfaces."""
