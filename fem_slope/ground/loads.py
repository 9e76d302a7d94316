"""The pressure of the surface loads, in kPa."""

import numpy as np

from fem_slope.case.model import Case
from fem_slope.support.arrays import Floats


def load_pressure(case: Case, x: Floats) -> Floats:
    """The sum of the surface loads at each x."""
    total = np.zeros_like(x)
    for load in case.all_loads:
        ends, pressures = np.array(load.ends).T
        total += np.interp(x, ends, pressures, left=0, right=0)
    return total
