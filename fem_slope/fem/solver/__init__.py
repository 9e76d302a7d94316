"""The compiled solver: one factorisation, and Newmark's steps on it."""
