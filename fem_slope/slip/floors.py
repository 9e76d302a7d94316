"""The floors of a section, along which a mass may slide: the base, and the underside of each material."""

import numpy as np
import shapely

from fem_slope.case.model import Case
from fem_slope.case.section import Section, occupied_by
from fem_slope.ground.bedrock import sliding_section
from fem_slope.slip.surface import pieces_in_soil
from fem_slope.support.arrays import Floats

PLANES, STEEPEST_BEDDING = 13, 11.0  # no searched surface is steeper


def floors_of(section: Section) -> tuple[list[Floats], list[Floats]]:
    """The base, and the underside of each body of one material, run on straight if it ends underground."""
    undersides = []
    for material in section.materials:
        body = occupied_by(section, [material])
        for part in shapely.get_parts(body.simplify(section.tolerance / 10)):
            ring = shapely.get_coordinates(part.exterior)[:-1][:: 1 if part.exterior.is_ccw else -1]
            ring = np.roll(ring, -np.lexsort((ring[:, 1], ring[:, 0]))[0], axis=0)
            rightward = np.diff(ring[:, 0], append=ring[0, 0])
            # Anticlockwise, an underside runs to the right. A body that wraps round another has several.
            for run in np.split(np.arange(len(ring)), np.flatnonzero(np.diff(rightward < 0)) + 1):
                if len(moving := run[rightward[run] > 0]):
                    line = ring[np.arange(moving[0], moving[-1] + 2) % len(ring)]
                    reach = [
                        (line[0] - line[1]) / (line[1, 0] - line[0, 0]),
                        (line[-1] - line[-2]) / (line[-1, 0] - line[-2, 0]),
                    ]
                    extended = np.vstack(
                        [line[0] + section.size * reach[0], line, line[-1] + section.size * reach[1]]
                    )
                    undersides += [
                        piece
                        for piece in pieces_in_soil(section, extended)
                        if piece[0, 0] < line[-1, 0] and piece[-1, 0] > line[0, 0]
                    ]
    base = shapely.LineString(section.base).buffer(2 * section.tolerance)
    return pieces_in_soil(section, section.base), [
        line for line in undersides if not base.contains(shapely.LineString(line))
    ]


def bedding_planes(case: Case) -> list[Floats]:
    """Lines along the bedding of each material that has some: through its corners, and evenly between."""
    section, planes = sliding_section(case), []
    for number in section.materials:
        material = list(case.materials.values())[number]
        if material.anisotropy is None:
            continue
        slope = np.tan(np.radians(material.mean("anisotropy.angle")))
        if abs(slope) > STEEPEST_BEDDING:
            continue
        corners, sides = (
            np.vstack([ring for owner, ring in section.regions if owner == number]),
            section.ground[[0, -1], 0],
        )
        heights = np.unique(corners[:, 1] - slope * (corners[:, 0] - sides.mean()))
        chosen = heights[np.unique(np.linspace(0, len(heights) - 1, PLANES).round()).astype(int)]
        for height in np.union1d(chosen, np.linspace(heights[0], heights[-1], PLANES)):
            planes += pieces_in_soil(
                section, np.column_stack([sides, height + slope * (sides - sides.mean())])
            )
    return planes
