"""How stress follows strain."""
