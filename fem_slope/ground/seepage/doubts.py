"""Boundaries of a seepage that are probably not what was meant."""

from collections.abc import Iterator

import numpy as np
import shapely

from fem_slope.case.model import Case
from fem_slope.case.seepage import Stretch, stretches
from fem_slope.ground.groundwater import seeping

NOTICED = 0.01  # of the section's height, or of the discharge


def seepage_doubts(case: Case) -> list[str]:
    if case.seepage is None:
        return []
    lines, flow = stretches(case.seepage, case.section), seeping(case).flow
    notes = list(_sudden_falls(case, lines))
    if flow.unsettled and not notes:
        notes.append(
            f"The last refinement of the seepage's mesh still changed the discharge by {flow.unsettled:.1%}. "
            "Try a smaller seepage.size, and look for two materials that touch only at a corner."
        )
    return notes + [
        f"The head of {each.key} is below the whole line, which is so only a seepage face. A head is the y "
        "of the water's level, not its depth."
        for each in lines
        if each.head is not None and each.head < each.points[:, 1].min() - NOTICED * case.section.height
    ]


def _sudden_falls(case: Case, lines: list[Stretch]) -> Iterator[str]:
    """Where water stands deep at the end of a head's line, and much of it runs out just beyond."""
    near, noticed, flow = 3 * case.section.tolerance, NOTICED * case.section.height, seeping(case).flow
    for own in lines:
        for end in own.points[[0, -1]] if own.head is not None else ():
            beyond, there = (
                _head_beyond(lines, own, end, near),
                np.hypot(*(flow.mesh.points - end).T) < 5 * noticed,
            )
            passing = min(flow.inflow[there].clip(0).sum(), -flow.inflow[there].clip(max=0).sum())
            if own.head is not None and own.head - beyond > noticed and passing > NOTICED * flow.discharge:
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
