"""A drawing laid flat: its curves in metres, in the plane of the section."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.case.readers.dxf import Entity, corners, flattened
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
# $INSUNITS. Inches are left out: CAD programs state them for any drawing whose units were never set.
_STATED_UNITS = {2: "ft", 4: "mm", 5: "cm", 6: "m"}
_ROUGH, _FINE = 1e-3, 4e-6  # how far chords stray: of the curve's own size, and of the section's


class Curve(NamedTuple):
    """`lines` is one line, or the loops of a hatch. A closed line does not repeat its first point."""

    entity: Entity
    lines: list[Floats]
    closed: bool

    @property
    def shape(self) -> shapely.Geometry:
        return shapely.MultiLineString([np.vstack([line, line[: self.closed]]) for line in self.lines])

    @property
    def size(self) -> float:
        return float(np.ptp(np.vstack(self.lines), axis=0).max())


class Sheet:
    def __init__(self, file: str, soil: Sequence[Entity], units: str | None, stated: int) -> None:
        """The entities of the soil set the plane and the size."""
        points = np.vstack([corners(path) for entity in soil for path in entity.paths])
        self.axes, self.warnings = _plane(points)
        self.drawn_size = float(np.ptp(points @ self.axes, axis=0).max())
        self.scale = _scale(file, units, stated, self.drawn_size)
        self.size = self.scale * self.drawn_size

    def curve(self, entity: Entity, fine: bool = True) -> Curve | None:
        """Fine chords of one arc agree wherever it is drawn. None if the entity has no length."""
        lines: list[Floats] = []
        closed = False
        for path in entity.paths:
            if (size := np.ptp(corners(path) @ self.axes, axis=0).max()) == 0:
                continue
            error = _FINE * max(self.drawn_size, size) if fine else _ROUGH * size
            points = flattened(path, error) @ self.axes
            meets = len(points) > 3 and np.abs(points[0] - points[-1]).max() <= 1e-5 * size
            closed = bool(meets) or entity.kind == "hatch"
            if len(points) > 2 or not closed:
                lines.append(self.scale * (points[:-1] if meets else points))
        return Curve(entity, lines, closed) if lines else None


def _plane(points: Floats) -> tuple[Floats, list[str]]:
    """The x-y plane, unless the drawing stands on a line in plan. Then z is up."""
    plan = points[:, :2] - points[:, :2].mean(axis=0)
    along, across = np.linalg.eigh(plan.T @ plan)[1].T[::-1]
    if np.ptp(plan @ across) >= 0.02 * np.ptp(points[:, 2]):
        return np.eye(3)[:, :2], []
    along = along * np.sign(along[np.abs(along).argmax()])
    warnings = []
    if np.abs(along).min() < 1e-4:
        along = along.round()
    else:
        chainage = points[:, :2] @ along
        warnings.append(
            f"The drawing stands in an oblique vertical plane, so x is measured along it, from "
            f"{chainage.min():.10g} to {chainage.max():.10g} in its units. Give any x in the case that way."
        )
    return np.array([[along[0], 0], [along[1], 0], [0, 1]]), warnings


def _scale(file: str, units: str | None, stated: int, drawn_size: float) -> float:
    if units is not None:
        return _METRES[units]
    remedy = 'set drawing.units to "m", "cm", "mm", "ft" or "in"'
    if stated not in _STATED_UNITS:
        raise InputError(f"{file} does not state its units, or states CAD's default of inches; {remedy}")
    scale = _METRES[_STATED_UNITS[stated]]
    if (size := scale * drawn_size) < 2:
        raise InputError(
            f"{file} states its units as {_STATED_UNITS[stated]}, "
            f"which makes the section {size:.3g} m wide; {remedy}"
        )
    return scale
