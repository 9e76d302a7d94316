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


@pytest.mark.parametrize(("right", "expected"), [(30, [1, 4, 4]), (40, [1, 1, 1])], ids=["lens", "bed"])
def test_depth_in_a_layer_runs_on_beneath_a_lens_but_not_beneath_a_bed(slope, right, expected):
    sand = [[0, 2], [right, 2], [right, 3], [0, 3]]
    clay = [[[0, 0], [40, 0], [40, 2], [0, 2]], [[0, 3], [40, 3], [40, 5], [0, 5]]]
    clay += [[[30, 2], [40, 2], [40, 3], [30, 3]]] * (right < 40)
    case = slope(
        {
            "materials.sand": {"unit_weight": 20, "cohesion": 0, "friction_angle": 35},
            "materials.soil.cohesion_gradient": {"rate": 2},
            "regions": [
                {"material": "sand", "polygon": sand},
                *({"material": "soil", "polygon": p} for p in clay),
            ],
            "monitors": {},
        }
    )
    x, y = np.array([[10.0, 4], [10, 1], [35, 1]]).T
    assert conditions_at(case, x, y).below_top == pytest.approx(expected)
