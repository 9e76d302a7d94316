"""Boundaries of a seepage that are probably not what was meant."""

from collections.abc import Iterator

import numpy as np
import shapely

from fem_slope.case.model import Case
from fem_slope.case.seepage import Stretch, stretches
from fem_slope.ground.groundwater import seeping

NOTICED = 0.01  # of the section's height


def seepage_doubts(case: Case) -> list[str]:
    if case.seepage is None:
        return []
    notes = list(_sudden_falls(case, stretches(case.seepage, case.section)))
    if not notes and (change := seeping(case).flow.unsettled):
        notes.append(
            f"The last refinement of the seepage's mesh still changed the discharge by {change:.1%}. Try a "
            "smaller seepage.size, and look for two materials that touch only at a corner."
        )
    return notes


def _sudden_falls(case: Case, lines: list[Stretch]) -> Iterator[str]:
    """Where water stands deep at the end of a head's line, and is free to run out just beyond it."""
    near = 3 * case.section.tolerance
    for own in (each for each in lines if each.head is not None):
        for end in own.points[[0, -1]]:
            beyond = _head_beyond(lines, own, end, near)
            if own.head is not None and own.head - beyond > NOTICED * case.section.height:
                yield (
                    f"The head falls from {own.head:g} to {beyond:g} m at once where {own.key} ends, at "
                    f"({end[0]:z.1f}, {end[1]:z.1f}), so the flow there has no bound and depends on the "
                    "mesh. Carry a pond's line up to its shore, or seal a stretch with seepage.faces."
                )


def _head_beyond(lines: list[Stretch], own: Stretch, end: np.ndarray, near: float) -> float:
    """Infinite if the outline is sealed there."""
    around = shapely.Point(end).buffer(3 * near).difference(own.line.buffer(near))
    met = [each for each in lines if each.line.intersects(around)]
    heads = [max(each.head, end[1]) for each in met if each.head is not None]
    return max(heads, default=end[1] if met else np.inf)
