"""The [study] table."""

from fem_slope.case.table import Table


class Study(Table):
    pass
