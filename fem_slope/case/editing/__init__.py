"""Change a case as its file has it, whether or not it is valid: its text, its geometry and its paths."""
