"""Many runs of one case: sweeps, record suites and re-solved samples."""
