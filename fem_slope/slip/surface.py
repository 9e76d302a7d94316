"""Slip surfaces, and the one that a case gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_slope.case.lines import crossings, ends_along
from fem_slope.case.model import Case
from fem_slope.case.section import Section
from fem_slope.case.settings import Circle, Direction
from fem_slope.ground.bedrock import sliding_section
from fem_slope.ground.loads import load_pressure
from fem_slope.ground.points import conditions_at
from fem_slope.slip.ends import faces
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen

CHORDS = 200
# An end of a given surface may stop this short of the ground, as a share of the section's size.
SHORTFALL = 1e-3
DEEPEST_DEFAULT = 0.2  # m, for surface.min_depth


@dataclass(frozen=True, eq=False)
class SlipSurface(Frozen):
    """The underside of a sliding mass."""

    points: Floats
    """(n, 2), from left to right. A circle is given by its chords."""
    slides_toward: Direction
    circle: Circle | None = None

    def summary(self) -> dict[str, Any]:
        return {
            "slides_toward": self.slides_toward,
            "circle": self.circle and self.circle.model_dump(),
            "points": self.points.tolist(),
        }


def min_depth(case: Case) -> float:
    """How far below the ground a searched surface must reach.

    The default only keeps the surface in sand from shrinking to nothing. It must hide no bench of a high
    slope, and no veneer of weak soil.
    """
    section = case.section
    if case.surface.min_depth is not None:
        return case.surface.min_depth
    level = section.relief <= section.tolerance
    height = float(np.ptp(section.outline[:, 1])) if level else section.relief
    return min(0.02 * height, DEEPEST_DEFAULT, 0.5 * _shallowest_material(section))


def case_limits(case: Case) -> list[str]:
    """The limits that a case puts on any search, as phrases that complete "The search covered …"."""
    surface, ways = case.surface, faces(case)
    source = "surface.min_depth" + (" by default" if surface.min_depth is None else "")
    limits = [f"at least {min_depth(case):.3g} m deep ({source})"]
    if surface.slides_toward is not None:
        limits.append(f"sliding {ways[0]} only (surface.slides_toward)")
    for key, end, ends in (("entry", "head", surface.entry), ("exit", "toe", surface.exit)):
        if ends is not None:
            limits.append(f"with the {end} from x = {ends[0]:.10g} to {ends[1]:.10g} (surface.{key})")
    if not surface.follow_base:
        limits.append("clear of the base (surface.follow_base)")
    return limits


def without_limits(case: Case) -> tuple[Case, list[str]]:
    """The case with its searches set free, and the keys that held them."""
    free = {"surface.min_depth": None, "surface.slides_toward": None, "surface.follow_base": True}
    free |= {"surface.entry": None, "surface.exit": None}
    unlimited = case.updated(free)
    held = (
        min_depth(case) > min_depth(unlimited),
        case.surface.slides_toward is not None and faces(case) != faces(unlimited),
        not case.surface.follow_base,
        case.surface.entry is not None,
        case.surface.exit is not None,
    )
    return unlimited, [key for key, holds in zip(free, held, strict=True) if holds]


def _shallowest_material(section: Section) -> float:
    """The least of the depths that the materials reach."""
    strips = section.strips
    top = np.repeat(strips.start[1:] - 1, np.diff(strips.start))
    depth = np.maximum(strips.left[top] - strips.left, strips.right[top] - strips.right)
    return min(float(depth[strips.material == material].max()) for material in section.materials)


def given_surface(case: Case) -> SlipSurface | None:
    """The case's own surface, trimmed to the ground and following the base; None if it gives none."""
    if case.surface.circle is None and case.surface.polyline is None:
        return None
    return given_masses(case)[0]


def given_masses(case: Case) -> list[SlipSurface]:
    """Each separate mass that the given surface cuts off, the most strongly driven first."""
    circle = case.surface.circle
    shape = circle or np.array(case.surface.polyline, dtype=float)
    key = "surface.circle" if circle else "surface.polyline"
    section = sliding_section(case, shape)
    pieces = pieces_in_soil(section, shape)
    if not pieces and pieces_in_soil(case.section, shape):
        raise InputError(f"{key} lies wholly in impenetrable material; move it, or remove it to search")
    if not pieces:
        (left, low), (right, high) = case.section.outline.min(axis=0), case.section.outline.max(axis=0)
        raise InputError(
            f"{key} does not cut the section, which spans x = {left:.10g} to {right:.10g} and "
            f"y = {low:.10g} to {high:.10g}; move it, or remove it to search for the critical surface"
        )
    masses = []
    for points in sorted(pieces, key=lambda points: -abs(_drive(case, points))):
        if circle:
            angles = np.arcsin(np.clip((points[[0, -1], 0] - circle.x) / circle.radius, -1, 1))
            x = circle.x + circle.radius * np.sin(np.linspace(angles[0], angles[1], CHORDS + 1))
            points = max(pieces_in_soil(section, circle, x), key=len, default=points)
        toward = case.surface.slides_toward or ("left" if _drive(case, points) >= 0 else "right")
        masses.append(SlipSurface(points, toward, circle))
    _check_ends(case, masses[0], shape, key)
    if follows_base(masses[0], case) and not case.surface.follow_base:
        raise InputError(
            "surface.circle passes below the base or into bedrock, and surface.follow_base is false; "
            "raise the circle, deepen the section, or let it follow the base"
        )
    return masses


def greatest_depth(surface: SlipSurface, section: Section) -> float:
    (left, _), (right, _) = surface.points[[0, -1]]
    above = section.ground[(section.ground[:, 0] > left) & (section.ground[:, 0] < right)]
    at_corners = above[:, 1] - np.interp(above[:, 0], *surface.points.T)
    inner = surface.points[1:-1]
    return float(
        np.append(at_corners, np.interp(inner[:, 0], *section.ground.T) - inner[:, 1]).max(initial=0)
    )


def follows_base(surface: SlipSurface, case: Case) -> bool:
    """Whether the surface is a circle that is cut off by the base or by bedrock, and so runs along it."""
    if (circle := surface.circle) is None:
        return False
    section = sliding_section(case, circle)
    # The points of the surface are its corners, so it is between them that a flat stretch shows.
    x = np.linspace(surface.points[0, 0], surface.points[-1, 0], CHORDS)
    below = np.interp(x, *section.base.T) - _heights(circle, np.append(x, x[-1]))[:, 0]
    return bool(below.max() > 1e-3 * (x[-1] - x[0]))


def _drive(case: Case, points: Floats) -> float:
    """The pull of weight and loads along the surface, positive to the left."""
    share = np.linspace(0, 1, 9)[:, None, None]
    fine = points[:-1] + 0.5 * (share[1:] + share[:-1]) * np.diff(points, axis=0)
    x, y = fine[..., 0].ravel(), fine[..., 1].ravel()
    stress = (conditions_at(case, x, y).overburden + load_pressure(case, x)).reshape(8, -1).mean(axis=0)
    run, rise = np.diff(points, axis=0).T
    terms = stress * run * rise / np.hypot(run, rise)
    for load in case.line_loads:
        leg = int(np.searchsorted(points[:, 0], load.at[0])) - 1
        if 0 <= leg < len(run) and load.at[1] > np.interp(load.at[0], *points.T):
            terms[leg] -= (load.force[0] * run[leg] + load.force[1] * rise[leg]) / np.hypot(run, rise)[leg]
    return float(terms.sum()) if abs(terms.sum()) > 1e-9 * np.abs(terms).sum() else 0.0


def _heights(shape: Circle | Floats, x: Floats) -> Floats:
    if isinstance(shape, Circle):
        y = shape.y - np.sqrt(np.maximum(shape.radius**2 - (x - shape.x) ** 2, 0))
        return np.column_stack([y[:-1], y[1:]])
    return ends_along(shape, x)


def pieces_in_soil(section: Section, shape: Circle | Floats, nodes: Floats | None = None) -> list[Floats]:
    if nodes is None:
        nodes = shape.x + shape.radius * np.linspace(-1, 1, 3) if isinstance(shape, Circle) else shape[:, 0]
    x = np.unique(np.concatenate([nodes, section.ground[:, 0], section.base[:, 0]]))
    x = x[(x >= max(nodes[0], section.ground[0, 0])) & (x <= min(nodes[-1], section.ground[-1, 0]))]
    if len(x) < 2:
        return []
    x = np.unique(np.concatenate([x, crossings(shape, section.ground, x), crossings(shape, section.base, x)]))
    x = x[np.append(True, np.diff(x) > 1e-4 * section.tolerance)]
    if len(x) < 2:
        return []
    own, base = _heights(shape, x), ends_along(section.base, x)
    middle = _heights(shape, np.append(0.5 * (x[:-1] + x[1:]), x[-1]))[:, 0]
    middle = middle if isinstance(shape, Circle) else own.mean(axis=1)
    ground = ends_along(section.ground, x)
    y = np.maximum(own, base)
    depth, middle_depth = ground - y, ground.mean(axis=1) - middle
    pinched = np.minimum(depth[:-1, 1], depth[1:, 0]) <= section.tolerance
    pieces = []
    for run in np.split(np.arange(len(y)), np.flatnonzero(pinched) + 1):
        deep = max(depth[run].max(), middle_depth[run].max()) > 2 * section.tolerance
        if deep and (middle[run] >= base[run].mean(axis=1) - 5 * section.tolerance).any():
            points = np.column_stack([np.column_stack([x[run], x[run + 1]]).ravel(), y[run].ravel()])
            moved = np.abs(np.diff(points, axis=0)).max(axis=1) > 1e-4 * section.tolerance
            pieces.append(points[np.append(True, moved)])
    return pieces


def refuse_if_blocked(case: Case, shape: Circle | Floats, x: float) -> None:
    """For a given surface that has no way on at x: say so, if impenetrable material is the cause."""
    near = x + np.array([-1, 1]) * case.section.tolerance
    rock, base = (np.interp(near, *each.base.T) for each in (sliding_section(case, shape), case.section))
    if np.ptp(rock - base) > 10 * case.section.tolerance:
        raise InputError(
            f"surface.{'circle' if isinstance(shape, Circle) else 'polyline'} runs into the side of "
            f"impenetrable material at x = {x:.2f}; pass over it or beneath it, or give it a strength"
        )


def _check_ends(case: Case, surface: SlipSurface, shape: Circle | Floats, key: str) -> None:
    """Each end must reach the ground or a side; the head may stop at a crack."""
    section = case.section
    for end in (0, -1):
        x, y = surface.points[end]
        if abs(x - section.ground[end, 0]) <= section.tolerance:
            continue
        near = x + np.array([-1, 1]) * 1e-3 * section.tolerance
        ground = np.interp(near, section.ground[:, 0], section.ground[:, 1]).min()
        allowed = SHORTFALL * section.size + section.strayed
        if (end == 0) == (surface.slides_toward == "right"):
            allowed += case.tension_crack.depth if case.tension_crack else 0.0
            if not isinstance(shape, Circle) and abs(shape[end, 0] - x) <= section.tolerance:
                y = shape[shape[:, 0] == shape[end, 0], 1].max()  # a vertical last leg is a crack
        if ground - y > allowed:
            refuse_if_blocked(case, shape, x)
            remedy = (
                "raise its centre, so that it does not overhang"
                if isinstance(shape, Circle)
                else "extend it, on a slope, to the ground or a side"
            )
            raise InputError(f"{key} ends at ({x:.2f}, {y:.2f}), {ground - y:.2f} m underground; {remedy}")
