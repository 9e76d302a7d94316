"""The water of a case: its table as given, or that of its seepage, which is solved once."""

import threading
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.seepage import stretches
from fem_slope.mesh.field import NO_FIELD, MeshField
from fem_slope.mesh.sizes import seepage_size
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.progress import task

if TYPE_CHECKING:
    from fem_slope.ground.seepage.flow import Flow

KEPT = 4


class Seeping(NamedTuple):
    flow: "Flow"
    table: Floats
    pressure_head: MeshField


_solved: dict[tuple[object, ...], Seeping] = {}
_lock = threading.Lock()  # the slices and the finite elements ask at the same time


def seeping(case: Case) -> Seeping:
    """Cases that differ only in what the flow does not depend on share it."""
    assert case.seepage is not None
    section, size = case.section, seepage_size(case)
    permeability = np.array([each.permeabilities or (1.0, 1.0) for each in case.materials.values()])
    shapes = [(material, ring.tobytes()) for material, ring in section.regions]
    mesh = [each.tobytes() for each in section.triangulation or ()]
    key = (case.seepage.heads, case.seepage.faces, size, permeability.tobytes(), *shapes, *mesh)
    with _lock:
        if key not in _solved:
            # Imported here so that slices under a plain table do not load scikit-fem.
            from fem_slope.ground.seepage.flow import solve_flow
            from fem_slope.ground.seepage.level import water_table

            with task("Seepage"):
                lines = stretches(case.seepage, section)
                flow = solve_flow(section, lines, permeability, size)
                _solved[key] = Seeping(flow, water_table(flow, section, lines), flow.field())
            for old in list(_solved)[:-KEPT]:
                del _solved[old]
        return _solved[key]


def shared_table(case: Case) -> Floats | None:
    """The line of the water, in the soil and over it, for the materials that have no table of their own."""
    if case.seepage:
        return seeping(case).table
    return None if case.water_line is None else case.water_line.points


def refuse_rising_drawdown(case: Case) -> None:
    """Inside the soil the user cannot know where a seepage stands, so there the lower level holds."""
    if case.drawdown is None or (first := shared_table(case)) is None:
        return
    ground, low = case.section.ground, np.array(case.drawdown.table)
    x = np.unique(np.concatenate([ground[:, 0], first[:, 0], low[:, 0]]).clip(*ground[[0, -1], 0]))
    x = (x[:-1] + np.outer([0.01, 0.99], np.diff(x))).ravel()
    before, after = np.interp(x, *first.T), np.interp(x, *low.T)
    rise = after - (np.maximum(before, np.interp(x, *ground.T)) if case.seepage else before)
    if rise.max() > 5 * case.section.tolerance:
        at = rise.argmax()
        raise InputError(
            f"drawdown.table is above the first water level: at x = {x[at]:z.1f} it has y = "
            f"{after[at]:z.2f}, against {before[at]:z.2f}. It is the level after the fall; lower it there, "
            "or swap the two"
        )


def pressure_head(case: Case) -> MeshField:
    """In m; an empty field if the water is hydrostatic below its table."""
    return seeping(case).pressure_head if case.seepage else NO_FIELD
