"""Sizes past which a job is refused at once, well above real use."""

MAX_ELEMENTS = 500_000
MAX_TIME_STEPS = 2_000_000
MAX_SAMPLES = 50_000_000
MAX_FILE_BYTES = 200_000_000
