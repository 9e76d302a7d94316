"""The [hazard] table."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from fem_slope.case.values import Keys, Positive, Unit

Curve = tuple[tuple[float, float], ...]


def _falling(curve: Curve) -> Curve:
    ordered = sorted(curve)
    for (peak, rate), (next_peak, next_rate) in pairwise(ordered):
        if next_peak == peak:
            raise ValueError(f"has the peak {peak:g} g twice; give each once")
        if next_rate >= rate:
            raise ValueError(
                f"the rate {'rises' if next_rate > rate else 'does not fall'} from {rate:g} at {peak:g} g to "
                f"{next_rate:g} at {next_peak:g} g, but a higher peak is exceeded less often. Give each "
                "point as [peak in g, annual rate]; for a return period, write its reciprocal"
            )
    if ordered[-1][0] > 10:
        raise ValueError(f"has a peak of {ordered[-1][0]:g}, above 10; give the peaks in g")
    # Columns that have changed places still fall. Real peaks do not span decades while the rates stay close.
    (first, most), (last, least) = ordered[0], ordered[-1]
    if last < 0.05 and most / least < last / first and least > 0.02:
        raise ValueError("seems to have the rates first; give each point as [peak in g, annual rate]")
    return tuple(ordered)


class Hazard(Keys):
    """How often the ground is shaken, for the annual rates of a study of re-solved samples."""

    curve: Annotated[
        tuple[tuple[Positive, Positive], ...],
        Field(min_length=2),
        AfterValidator(_falling),
        Unit("g, a year"),
    ]
    """Horizontal peaks in g, each with the annual rate at which it is exceeded."""
