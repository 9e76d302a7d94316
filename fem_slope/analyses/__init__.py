"""One module for each job; each returns a result."""
