"""Steady seepage: the heads, the discharge, and where and how steeply the water leaves."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import shapely

from fem_slope.case.key_use import with_key_notes
from fem_slope.case.model import Case
from fem_slope.case.rounding import leaning_sides
from fem_slope.ground.groundwater import seeping
from fem_slope.ground.seepage.doubts import seepage_doubts
from fem_slope.ground.seepage.exits import steepest_exit
from fem_slope.ground.seepage.flow import Flow
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result

CRITICAL = 1.0  # about the gradient that lifts soil: its buoyant weight over the water's


@dataclass(frozen=True)
class Piezometer(Frozen):
    head: float | None
    """Total, in m; None above the free surface."""
    pore_pressure: float
    """In kPa."""


@dataclass(frozen=True, eq=False)
class Seepage(Result):
    """The result of `seepage`."""

    kind: ClassVar[str] = "seepage"
    case: Case
    flow: Flow
    table: Floats
    """Points along the top of the saturated soil, and the level of each pond."""
    exit_height: float | None
    """The y of the highest point at which water leaves into the air; None if none does."""
    exit_gradient: float | None
    """The steepest at which it leaves through the ground or a face, over `exit_depth`."""
    exit_point: tuple[float, float] | None
    """Where that is."""
    exit_depth: float
    monitors: Mapping[str, Piezometer]
    warnings: tuple[str, ...] = ()
    unused_keys: tuple[str, ...] = ()

    @property
    def discharge(self) -> float:
        """The inflow, in m³/s for each m of the slope's length."""
        return self.flow.discharge

    @property
    def outflow(self) -> float:
        return float((-self.flow.inflow).clip(0).sum())

    def summary(self) -> dict[str, Any]:
        names = ("discharge", "outflow", "exit_height", "exit_gradient", "exit_point")
        return {name: getattr(self, name) for name in names} | {
            "monitors": {name: vars(each) for name, each in self.monitors.items()},
            "mesh": {"elements": len(self.flow.mesh.triangles)},
        }


@stamped
def seepage(case: Case) -> Seepage:
    """Solve the steady flow that the case's [seepage] describes."""
    if case.seepage is None:
        raise InputError(
            "the case has no [seepage] table; add one with the level of each pool, as in "
            "heads = [{ along = [[0, 0], [20, 10]], head = 10 }], and give each material a permeability"
        )
    flow, table, field = seeping(case)
    places = np.array(list(case.monitors.values())).reshape(-1, 2)
    monitors = {
        name: Piezometer(
            y + depth if depth > -case.section.tolerance else None, case.water_weight * max(depth, 0.0)
        )
        for name, y, depth in zip(
            case.monitors, places[:, 1].tolist(), field.at(places).tolist(), strict=True
        )
    }
    in_air = (flow.inflow < 0) & (flow.pressure_head <= case.section.tolerance)
    height = float(flow.mesh.points[in_air, 1].max()) if in_air.any() else None
    gradient, point, depth, upward = steepest_exit(case, flow, field)
    warnings = [*_case_warnings(case), *seepage_doubts(case)]
    if upward and point and gradient and gradient > CRITICAL:
        warnings.append(
            f"Water rises out of the ground near ({point[0]:z.1f}, {point[1]:z.1f}) at a gradient of "
            f"{gradient:.2f}, which would lift most soils. Check for heave and piping there."
        )
    result = Seepage(case, flow, table, height, gradient, point, depth, monitors, tuple(warnings))
    return with_key_notes(result, case, "seepage")


def _case_warnings(case: Case) -> list[str]:
    """Under a head, a side that leans is the same whatever it is taken for."""
    assert case.seepage is not None
    section = case.section
    under = shapely.MultiLineString([each.along for each in case.seepage.heads]).buffer(5 * section.tolerance)
    harmless = set(leaning_sides(section)) - set(leaning_sides(section, under))
    return [each for each in case.warnings() if each not in harmless]
