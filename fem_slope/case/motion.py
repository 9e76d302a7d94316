"""The [motion] table."""

from fem_slope.case.table import NonNegative, Positive, Table


class Motion(Table):
    horizontal: str | None = None
    vertical: str | None = None
    pga: NonNegative | None = None
    vertical_ratio: NonNegative | None = None
    align_peaks: bool = False
    duration: Positive | None = None
