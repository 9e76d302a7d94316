"""Observers: functions that see every time step and return a number or an array to keep.

A Step has the displacement and acceleration of the nodes, and the stress and plastic strain at the
quadrature points. Observers that return one number become columns of history.MODEL.csv.
"""

from pathlib import Path

import numpy as np

import fem_slope


def sheared_area(step):
    """The area, in m², with a plastic shear strain above 1 %."""
    return step.area[step.plastic_strain > 0.01].sum()


def stress_under_the_face(step):
    """The effective stress at the point nearest (60, 25)."""
    return step.stress[np.hypot(*(step.points - [60, 25]).T).argmin()]


case = fem_slope.load_case(
    Path(__file__).with_name("colluvium-circle.toml"), {"mesh.size": 3.5, "motion.duration": 6}
)
result = fem_slope.time_history(case, observers={"area": sheared_area, "stress": stress_under_the_face})

for name, response in result.responses.items():
    shear = np.abs(response.observed["stress"][:, 3])
    print(
        f"{name}: {response.observed['area'][-1]:.0f} m² sheared; under the face the shear stress "
        f"peaks at {shear.max():.0f} kPa at {response.time[shear.argmax()]:.2f} s"
    )
