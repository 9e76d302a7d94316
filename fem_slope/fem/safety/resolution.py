"""Which slip surfaces a mesh resolves.

On a surface that is shorter or shallower than a few elements, Fs would be that of a few points' stresses,
extrapolated to the ground.
"""

from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.case.section import Section
from fem_slope.fem.boundary import Boundary
from fem_slope.fem.model import Model
from fem_slope.slip.families import LEAST_THICKNESS, GroundMesh
from fem_slope.slip.surface import SlipSurface, greatest_depth

LEAST_ELEMENTS = 4  # along the ground, between the ends of a surface
# A surface that the mesh cannot resolve matters if the finite elements' Fs is this many times its own.
UNSEEN = 1.05
WELL_RESOLVED = 0.35  # a mesh about three times finer than the least that will do


class Resolution(NamedTuple):
    section: Section
    ground: GroundMesh
    """From the left."""

    @classmethod
    def of(cls, model: Model, section: Section) -> "Resolution":
        facets, mesh = Boundary.of(model, section).ground, model.mesh
        ends = mesh.points[model.grid.facets[:, facets]]
        middles = shapely.line_locate_point(
            shapely.LineString(section.ground), shapely.points(ends.mean(axis=0))
        )
        order = np.argsort(middles)
        lengths = np.linalg.norm(ends[1] - ends[0], axis=1)[order]
        areas = shapely.area(shapely.polygons(mesh.points[mesh.triangles[model.grid.f2t[0, facets[order]]]]))
        least = min(LEAST_ELEMENTS, len(facets) / 8)
        return cls(
            section, GroundMesh(np.append(0, lengths.cumsum()), np.append(0, 2 * areas.cumsum()), least)
        )

    def shortfall(self, surface: SlipSurface) -> float:
        """How many times finer the mesh would have to be; at most 1 if it resolves the surface."""
        path, ground = shapely.LineString(self.section.ground), self.ground
        span = shapely.line_locate_point(path, shapely.points(surface.points[[0, -1]]))
        count, area = (
            np.ptp(np.interp(span, ground.along, v)) for v in (np.arange(len(ground.along)), ground.area)
        )
        thickness = area / max(np.ptp(span), 1e-12)
        depth = max(greatest_depth(surface, self.section), 1e-12)
        return float(max(ground.least_elements / max(count, 1e-12), LEAST_THICKNESS * thickness / depth))

    def size_at(self, surface: SlipSurface) -> float:
        """The mean length of the elements on the ground above a surface."""
        path, along = shapely.LineString(self.section.ground), self.ground.along
        span = shapely.line_locate_point(path, shapely.points(surface.points[[0, -1]]))
        return float(np.ptp(span) / max(np.ptp(np.interp(span, along, np.arange(len(along)))), 1e-12))

    def doubts(self, fs: float, by_slices: tuple[float, SlipSurface] | None) -> list[str]:
        """Say so if the finite elements' `fs` is too high because the mesh cannot see what governs."""
        if by_slices is None:
            return []
        least, surface = by_slices
        if fs <= UNSEEN * least or (finer := self.shortfall(surface)) <= WELL_RESOLVED:
            return []
        left, right = surface.points[[0, -1], 0]
        size = 0.8 * WELL_RESOLVED * self.size_at(surface) / finer
        return [
            f"The mesh is too coarse to resolve the surface that governs, from x = {left:z.1f} to "
            f"{right:z.1f}. Limit equilibrium gives it Fs = {least:.3f}, against {fs:.3f} here. Use a "
            f"mesh.size of {size:.2g}, on a section of that part alone if need be."
        ]
