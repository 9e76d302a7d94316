"""The table of blocks of the transfer-coefficient method, with the thrust below each."""

import numpy as np

from fem_slope.ground.properties import Properties
from fem_slope.lem import layout
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.methods.transfer import STRAIGHT, hand_down
from fem_slope.support.arrays import Floats


def block_table(shape: Shape, soil: Properties, fs: float | None) -> dict[str, Floats]:
    """Columns from the head down, in kN/m, at this Fs or else at the surface's own."""
    solution, slices = shape.solve(soil)
    fs, explicit = fs or solution.fs, shape.face.problem.settings.method == layout.TRANSFER_EXPLICIT
    if not 0 < fs < np.inf:
        return {}
    hand_down(slices, 1 / fs, explicit, shape.face.problem.settings.searched or shape.arc.radius > 0)
    slices = slices[::-1]
    angle = np.arcsin(slices["sin"])
    first = np.flatnonzero(np.append(True, np.abs(np.sin(np.diff(angle))) > STRAIGHT))
    last = np.append(first[1:], len(slices)) - 1
    down, outward = (slices[axis] + slices[f"passive_{axis}"] / fs for axis in ("vertical", "horizontal"))
    outward += slices["still_right"] - slices["still_left"]
    sums = {
        "length": slices["length"],
        "weight": down + slices["pore_force"] * slices["cos"],
        "outward": outward - slices["pore_force"] * slices["sin"],
        "water": slices["pore_force"],
        "driving": down * slices["sin"] + outward * slices["cos"],
        "resisting": slices["cohesion"] + slices["normal"] * slices["friction"],
    }
    ends = slices["x"][first] + slices["width"][first] / 2, slices["x"][last] - slices["width"][last] / 2
    frame = shape.face.frame
    return {
        "x_above": frame.origin[0] + frame.sign * ends[0],
        "x_below": frame.origin[0] + frame.sign * ends[1],
        "angle": np.degrees(angle[first]),
        **{name: np.add.reduceat(values, first) for name, values in sums.items()},
        "transfer": slices["shape"][first],
        "thrust": slices["thrust"][last] * (fs if explicit else 1.0),
    }
