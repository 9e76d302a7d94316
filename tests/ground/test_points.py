import numpy as np
import pytest

from fem_slope.ground.points import conditions_at

BOX = [[0, 0], [40, 0], [40, 5], [0, 5]]


def test_overburden_adds_up_the_layers(slope):
    polygons = {"rock": BOX, "soil": [[12, 5], [40, 5], [40, 13], [26, 13]]}
    rock = {"unit_weight": 25, "cohesion": 90, "friction_angle": 35}
    case = slope(
        {"materials.rock": rock, "regions": [{"material": m, "polygon": p} for m, p in polygons.items()]}
    )
    x, y = np.array([[5.0, 1], [19, 7], [19, 3], [30, 0], [5, 9]]).T
    assert conditions_at(case, x, y).overburden == pytest.approx([100, 40, 130, 285, 0])
