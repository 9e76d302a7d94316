import numpy as np
import pytest

from fem_slope import Case, InputError
from fem_slope.slip.ends import faces
from fem_slope.slip.surface import given_masses, given_surface, min_depth

SLOPE = [[0, 0], [50, 0], [50, 15], [30, 15], [10, 5], [0, 5]]


def slope(polygon=SLOPE, loads=(), **surface):
    return Case(
        materials={"soil": {"unit_weight": 20, "cohesion": 10, "friction_angle": 20}},
        regions=[{"material": "soil", "polygon": polygon}],
        loads=loads,
        surface=surface,
    )


def test_a_circle_is_trimmed_to_the_ground_and_follows_the_base():
    surface = given_surface(slope(circle={"x": 20, "y": 20, "radius": 22}))
    assert surface.points[0] == pytest.approx([20 - np.sqrt(22**2 - 15**2), 5])
    assert surface.points[-1] == pytest.approx([20 + np.sqrt(22**2 - 5**2), 15])
    on_base = surface.points[surface.points[:, 1] < 1e-9, 0]
    assert on_base[[0, -1]] == pytest.approx(20 + np.sqrt(22**2 - 20**2) * np.array([-1, 1]))
    assert surface.slides_toward == "left"


def test_a_polyline_is_trimmed_and_may_end_on_a_side():
    surface = given_surface(slope(polyline=[[60, 13], [20, 3], [2, 3], [-2, 7]][::-1]))
    assert surface.points[-1] == pytest.approx([50, 10.5])
    surface = given_surface(slope(polyline=[[4, 7], [8, 3], [20, 3], [40, 19]]))
    assert surface.points[[0, -1]] == pytest.approx(np.array([[6, 5], [35, 15]]))


def test_of_two_masses_the_driven_one_comes_first():
    masses = given_masses(slope(polyline=[[1, 5], [3, 1], [12, 7], [25, 6], [36, 15]]))
    assert [round(mass.points[-1, 0]) for mass in masses] == [36, 9]


@pytest.mark.parametrize(
    ("surface", "message"),
    [
        ({"circle": {"x": 20, "y": 60, "radius": 10}}, "does not cut"),
        ({"circle": {"x": 200, "y": 10, "radius": 10}}, "does not cut"),
        ({"circle": {"x": 25, "y": 20, "radius": 200}}, "does not cut"),
        ({"circle": {"x": 25, "y": 10, "radius": 9}}, "overhang"),
        ({"polyline": [[10, 5], [20, 3], [35, 10]]}, "5.00 m underground"),
        ({"polyline": [[0, 30], [50, 30]]}, "does not cut"),
    ],
)
def test_a_surface_that_cuts_off_no_mass_is_refused(surface, message):
    with pytest.raises(InputError, match=message):
        given_surface(slope(**surface))


def test_faces_and_least_depth():
    assert faces(slope()) == ("left",)
    assert faces(slope([[-x, y] for x, y in SLOPE])) == ("right",)
    assert faces(slope([[0, 0], [40, 0], [20, 10]])) == ("left", "right")
    assert faces(slope(loads=[{"x": [35, 40], "pressure": 10}])) == ("left", "right")
    assert faces(slope(slides_toward="right")) == ("right",)
    assert min_depth(slope()) == pytest.approx(0.2)
