"""Where the runs of a study are computed and stored."""
