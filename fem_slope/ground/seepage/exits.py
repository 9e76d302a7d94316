"""The gradient at which water leaves the soil, and the lines that it follows."""

from typing import Any, NamedTuple

import numpy as np
import shapely
import skfem
from skfem.helpers import grad
from skfem.models import laplace

from fem_slope.case.model import Case
from fem_slope.case.seepage import stretches
from fem_slope.ground.seepage.flow import Flow
from fem_slope.mesh.field import MeshField
from fem_slope.support.arrays import Floats

DEEPEST, SHARE = 1.0, 0.1  # m, and of the section's thickness


class Exit(NamedTuple):
    gradient: float | None
    point: tuple[float, float] | None
    depth: float
    upward: bool


def _grid(flow: Flow) -> skfem.MeshTri:
    return skfem.MeshTri((flow.mesh.points - flow.mesh.points[0]).T.copy(), flow.mesh.triangles.T.copy())


def steepest_exit(case: Case, flow: Flow, pressure_head: MeshField) -> Exit:
    """The head lost over the last `depth`, square to the outline. At a corner the gradient itself has no
    bound, and would only show how fine the mesh is."""
    assert case.seepage is not None
    section, grid, points = case.section, _grid(flow), flow.mesh.points
    depth = min(DEEPEST, SHARE * float(np.ptp(section.outline[:, 1])))
    facets = grid.boundary_facets()
    facets = facets[(flow.inflow[grid.facets[:, facets]] < 0).all(axis=0)]
    ends = grid.facets[:, facets]
    middles, along = points[ends].mean(axis=0), np.diff(points[ends], axis=0)[0]
    inward = along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
    centres = points[flow.mesh.triangles[grid.f2t[0, facets]]].mean(axis=1)
    inward *= np.sign(((centres - middles) * inward).sum(axis=1))[:, None]
    inner = middles + depth * inward
    # A head on a side or the base is where the drawing stops, and the soil goes on.
    faces = [each.points for each in stretches(case.seepage, section) if each.head is None]
    lines = shapely.MultiLineString([section.ground, *faces])
    kept = shapely.distance(lines, shapely.points(middles)) <= section.tolerance
    kept &= shapely.contains_xy(shapely.Polygon(section.outline), *inner.T) & (pressure_head.at(inner) >= 0)
    if not kept.any():
        return Exit(None, None, depth, False)
    lost = pressure_head.at(inner) + inner[:, 1] - flow.head[ends].mean(axis=0)
    worst = int(np.where(kept, lost, -np.inf).argmax())
    x, y = middles[worst].tolist()
    return Exit(max(float(lost[worst]), 0.0) / depth, (x, y), depth, bool(inward[worst, 1] < -0.5))


@skfem.LinearForm
def _turned(v: Any, w: Any) -> Any:
    return w.across * grad(v)[1] - w.up * grad(v)[0]


def stream_function(flow: Flow) -> Floats:
    """At each point: the flow that passes on one side of it, in m³/s for each m."""
    grid = _grid(flow)
    basis = skfem.Basis(grid, skfem.ElementTriP1(), intorder=1)
    across, up = flow.velocity.T[:, :, None]
    system = laplace.assemble(basis), _turned.assemble(basis, across=across, up=up)
    stream = skfem.solve(*skfem.condense(*system, D=np.array([0])))
    # It overshoots where a sheet of water is thinner than the triangles, as in a drain.
    outline = grid.boundary_nodes()
    bounds = stream[outline[flow.inflow[outline] > 0]]
    return stream.clip(bounds.min(), bounds.max()) - bounds.min()
