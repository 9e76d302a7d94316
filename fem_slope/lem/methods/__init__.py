"""The methods of slices."""
