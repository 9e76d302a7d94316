"""The steady flow of a case: meshed, solved and refined where it needs to be, once."""

import math
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import shapely
import skfem

from fem_slope.case.section import Section, Triangulation
from fem_slope.case.seepage import Stretch
from fem_slope.ground.frame import DECIMALS
from fem_slope.ground.seepage.heads import Edges, Heads, solve_heads
from fem_slope.mesh.field import MeshField
from fem_slope.mesh.locator import Locator
from fem_slope.mesh.sizes import TRIANGLE_AREA
from fem_slope.mesh.triangulation import mesh_section
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.frozen import Frozen

# Each round halves the triangles that hold the bulk of the error, and the first few those along the free
# surface too. Then rounds go on until one changes the discharge by less than a share.
ROUNDS, BULK, SETTLED = 3, 0.7, 0.005
ROUGH, TIGHT = 2e-2, 1e-7  # the flow out of balance, as a share of the discharge: on the way, and at the end


@dataclass(frozen=True, eq=False)
class Flow(Frozen):
    """Heads in m and flows in m³/s for each m, at the points of the mesh."""

    mesh: Triangulation
    head: Floats
    """Total. Above the free surface it is below y, and means no more than that the soil is dry."""
    inflow: Floats
    """Negative where water leaves."""
    velocity: Floats
    """Darcy's, in m/s: (triangles, 2)."""
    unsettled: float = 0.0
    """The share by which the last refinement changed the discharge, if that was still too much."""

    @property
    def discharge(self) -> float:
        return float(self.inflow.clip(0).sum())

    @property
    def pressure_head(self) -> Floats:
        return self.head - self.mesh.points[:, 1]

    def field(self) -> MeshField:
        """Of the pressure head."""
        return MeshField.of(Locator.of(self.mesh), self.pressure_head[self.mesh.triangles][:, None])


class _Grid(skfem.MeshTri):
    @staticmethod
    def build_entities(t: Ints, indices: list[list[int]], sort: bool = True) -> tuple[Ints, Ints]:
        """scikit-fem's own sides, found ten times sooner by making each one number."""
        low, high = np.sort(t[indices].astype(np.int64), axis=1).transpose(1, 0, 2)
        count = int(t.max()) + 1
        sides, places = np.unique((low * count + high).ravel(), return_inverse=True)
        return np.array(np.divmod(sides, count)), places.reshape(low.shape)


def solve_flow(
    section: Section, stretches: list[Stretch], permeability: Floats, size: float, rounds: int = ROUNDS
) -> Flow:
    """`permeability` is (materials, 2)."""
    start = mesh_section(_with_ends(section, stretches), size, np.zeros(0), "seepage.size")
    # A moved or mirrored section has the same coordinates here, and so is refined in the same way.
    origin, (first, second) = start.points[0], np.diff(start.points[start.triangles[0]], axis=0)
    flip = np.array([np.sign(first[0] * second[1] - first[1] * second[0]), 1])
    grid = _Grid(np.round((start.points - origin) * flip, DECIMALS).T.copy(), start.triangles.T.copy())
    local = [each._replace(points=(each.points - origin) * flip) for each in stretches]
    material, head = start.material, np.full(grid.nvertices, np.inf)
    # A mesh from a file may be far coarser than the size, and is first halved throughout.
    coarse = max(round(math.log2(section.area / len(material) / (TRIANGLE_AREA * size**2)) / 2), 0)
    discharge = 0.0
    for number in count(-coarse):
        edges = _edges(grid, local, origin[1], section.tolerance)
        guess = np.minimum(head, np.nanmax(edges.head))
        found = solve_heads(grid, permeability[material], edges, guess, ROUGH if number < rounds else TIGHT)
        mesh = Triangulation(grid.p.T, grid.t.T.astype(np.int64), material)
        before, discharge = discharge, float(found.inflow.clip(0).sum())
        settled = number >= rounds and abs(discharge - before) < SETTLED * discharge
        if settled or number == 3 * rounds or not discharge:  # still water is exact on any mesh
            break
        rough, crossed = _rough(grid, permeability[material], found)
        marked = np.flatnonzero(rough | (crossed & (number < rounds)) | (number < 0))
        grid, locator = grid.refined(marked) if len(marked) else grid, Locator.of(mesh)
        head = MeshField.of(locator, found.head[mesh.triangles][:, None]).at(grid.p.T)
        owners = MeshField.of(locator, np.repeat(material[:, None, None], 3, axis=2))
        material = owners.at(grid.p[:, grid.t].mean(axis=1).T).round().astype(np.int64)
    unsettled = 0.0 if settled or not (before and discharge) else abs(discharge / before - 1)
    mesh = mesh._replace(points=mesh.points * flip + origin)
    return Flow(mesh, found.head + origin[1], found.inflow, found.velocity * flip, unsettled)


def _with_ends(section: Section, stretches: list[Stretch]) -> Section:
    """With a vertex wherever a stretch ends, or rises out of its water."""
    marks = np.vstack([each.marks() for each in stretches])
    regions = []
    for material, ring in section.regions:
        for mark in marks:
            sides = shapely.linestrings(np.stack([ring, np.roll(ring, -1, axis=0)], axis=1))
            gaps = shapely.distance(sides, shapely.Point(mark))
            if gaps.min() < section.tolerance / 10 and np.hypot(*(ring - mark).T).min() > section.tolerance:
                ring = np.insert(ring, gaps.argmin() + 1, mark, axis=0)
        regions.append((material, ring))
    return replace(section, regions=tuple(regions))


def _edges(grid: skfem.MeshTri, stretches: list[Stretch], datum: float, tolerance: float) -> Edges:
    """The part of a head's line that is above its water is a seepage face."""
    outline = grid.boundary_nodes()
    points, head, face = grid.p[:, outline].T, np.full(grid.nvertices, np.nan), np.zeros(grid.nvertices, bool)
    for each in stretches:
        on = outline[shapely.distance(each.line, shapely.points(points)) <= tolerance]
        face[on] = True
        if each.head is not None:
            under = on[grid.p[1, on] <= each.head - datum + tolerance]
            head[under] = np.fmax(head[under], each.head - datum)
    return Edges(head, face & np.isnan(head))


def _rough(grid: skfem.MeshTri, permeability: Floats, found: Heads) -> tuple[np.ndarray, np.ndarray]:
    """The triangles across whose sides the flow jumps the most, and those that the free surface crosses."""
    pressure = (found.head - grid.p[1])[grid.t]
    wet = pressure.min(axis=0) >= 0
    inner = np.isin(grid.t, grid.t[:, ~wet], invert=True).min(axis=0)
    first, second = grid.f2t
    across, up = np.diff(grid.p[:, grid.facets], axis=1)[:, 0]
    jump = found.velocity[first] - found.velocity[second]
    ease = np.maximum(
        *(permeability[side, 0] * up**2 + permeability[side, 1] * across**2 for side in grid.f2t)
    )
    energy = (jump[:, 0] * up - jump[:, 1] * across) ** 2 * (up**2 + across**2) / ease
    energy *= (second >= 0) & inner[first] & inner[second]
    errors = np.round(energy[grid.t2f].sum(axis=0) / (energy.max() or 1), 6)
    ranked = np.sort(errors)[::-1]
    least = ranked[np.searchsorted(ranked.cumsum(), BULK * ranked.sum())]
    return errors >= max(least, 1e-6), ~wet & (pressure.max(axis=0) > 0)
